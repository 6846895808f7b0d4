# Usage: Rscript knit.R INPUT OUTPUT
local({
  files <- commandArgs(trailingOnly = TRUE)
  declared <- knitr::knit_params(readLines(files[1], encoding = "UTF-8", warn = FALSE))
  if (length(declared)) assign("params", lapply(declared, `[[`, "value"), globalenv())
  knitr::opts_chunk$set(error = FALSE)
  set.seed(12345)
  invisible(knitr::knit(files[1], files[2], quiet = TRUE, envir = globalenv()))
})
