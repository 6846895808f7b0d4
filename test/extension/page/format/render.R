# The oracle: what rmarkdown itself makes of a notebook, with Selvage's seed.
arguments <- commandArgs(trailingOnly = TRUE)
set.seed(12345)
rmarkdown::render(arguments[1], output_file = arguments[2], quiet = TRUE, envir = new.env())
