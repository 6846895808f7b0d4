# Usage: Rscript knitAll.R NOTEBOOK...
# Knits each notebook beside itself; one in analysis/ runs in the folder above, as in workflowr.
local({
  start <- getwd()
  for (file in commandArgs(trailingOnly = TRUE)) {
    setwd(file.path(start, dirname(file)))
    rm(list = ls(globalenv()), envir = globalenv())
    knitr::opts_knit$set(root.dir = if (basename(getwd()) == "analysis") dirname(getwd()))
    knitr::opts_chunk$set(error = FALSE)
    set.seed(12345)
    knitr::knit(basename(file), quiet = TRUE, envir = globalenv())
  }
})
