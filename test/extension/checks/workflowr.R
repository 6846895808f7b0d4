# Usage: Rscript workflowr.R start|publish|status|checks, in the project's folder.
suppressMessages(library(workflowr))
notebook <- "analysis/fit.Rmd"
switch(commandArgs(trailingOnly = TRUE),
  start = invisible(wflow_start(".", existing = TRUE, change_wd = FALSE)),
  publish = invisible(wflow_publish(notebook, "With workflowr", view = FALSE)),
  checks = invisible(wflow_build(notebook, view = FALSE)),
  status = {
    status <- wflow_status(notebook)$status
    cat("status:", status$published, status$mod_committed || status$mod_unstaged, "\n")
  }
)
