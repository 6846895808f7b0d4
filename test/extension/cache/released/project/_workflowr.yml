seed: 1
knit_root_dir: "."
sessioninfo: ""
