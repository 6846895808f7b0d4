# Usage: Rscript peers.R render|publish FILE
arguments <- commandArgs(trailingOnly = TRUE)
file <- arguments[2]
invisible(switch(arguments[1],
  render = rmarkdown::render(file, quiet = TRUE),
  publish = workflowr::wflow_publish(file, "Publish", view = FALSE)
))
