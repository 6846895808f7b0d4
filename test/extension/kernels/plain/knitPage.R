# Usage: Rscript knitPage.R INPUT OUTPUT. Knits as for a page.
local({
  files <- commandArgs(trailingOnly = TRUE)
  declared <- knitr::knit_params(readLines(files[1], encoding = "UTF-8"))
  if (length(declared)) assign("params", lapply(declared, `[[`, "value"), globalenv())
  knitr::opts_knit$set(rmarkdown.pandoc.to = "html", rmarkdown.pandoc.from = "markdown")
  knitr::opts_chunk$set(
    error = FALSE, fig.path = paste0("figure/", files[1], "/"),
    fig.width = 7, fig.height = 5, fig.retina = 2, dpi = 96
  )
  set.seed(12345)
  invisible(knitr::knit(files[1], files[2], quiet = TRUE, envir = globalenv()))
})
