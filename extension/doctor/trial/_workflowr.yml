# Makes this folder a project of its own, whatever lies above it.
seed: 1
sessioninfo: ""
