# Every notebook starts with this seed, and runs in the folder that holds this file.
seed: 20200712
knit_root_dir: "."
