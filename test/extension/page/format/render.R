# The oracle: what rmarkdown itself makes of a notebook, with Selvage's seed.
arguments <- commandArgs(trailingOnly = TRUE)
setwd(dirname(arguments[1]))
set.seed(12345)
rmarkdown::render(basename(arguments[1]), output_file = arguments[2], quiet = TRUE)
