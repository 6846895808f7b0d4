seed: 20260101
knit_root_dir: "."
