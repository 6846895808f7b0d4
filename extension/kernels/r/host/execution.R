# Switches a .qmd's code off as Quarto does. `off` is described in server/document/model.ts.

operations$switch_off <- function(off) as_baseline(unobserved(switch_off(off)))

switch_off <- function(off) {
  if (off == "by-default") {
    knitr::opts_chunk$set(eval = FALSE)
  } else {
    knitr::opts_hooks$set(eval = function(options) {
      options$eval <- FALSE
      options
    })
  }
  if (off == "all") {
    knitr::knit_hooks$set(evaluate.inline = function(code, envir) paste0("`r ", code, "`"))
  }
  NULL
}
