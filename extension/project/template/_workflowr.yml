# Every notebook starts from this seed.
seed: SEED
# Code runs in this folder, so write paths such as data/counts.csv.
knit_root_dir: "."
