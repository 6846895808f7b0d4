# Usage: Rscript peers.R knit|render|publish FILE
arguments <- commandArgs(trailingOnly = TRUE)
file <- arguments[2]
invisible(switch(arguments[1],
  knit = knitr::knit(file, quiet = TRUE),
  render = rmarkdown::render(file, quiet = TRUE),
  publish = workflowr::wflow_publish(file, "Publish", view = FALSE)
))
