# Sets knitr up for a .qmd. `Execution` in server/document/model.ts describes the arguments.

operations$follow_quarto <- function(...) as_baseline(unobserved(follow_quarto(list(...))))
operations$switch_off <- function(off) as_baseline(unobserved(switch_off(off)))

follow_quarto <- function(settings) {
  knitr::opts_chunk$set(comment = NA)
  knitr::opts_chunk$set(as_r_values(settings$chunkOptions))
  knitr::opts_knit$set(as_r_values(settings$knitOptions))
  if (length(settings$rOptions)) options(as_r_values(settings$rOptions))
  if (!is.null(settings$dfPrint)) knitr::opts_chunk$set(render = frame_printer(settings$dfPrint))
  translate_cell_options()
  mark_floats()
  follow_includes()
  follow_quarto_inline()
  NULL
}

# As the yaml package reads them: a sequence of one type is a vector.
as_r_values <- function(value) {
  if (!is.list(value)) return(value)
  value <- lapply(value, as_r_values)
  is_vector <- is.null(names(value)) && all(lengths(value) == 1) &&
    length(unique(vapply(value, typeof, ""))) == 1 && is.atomic(value[[1]])
  if (is_vector) unlist(value) else value
}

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
    knitr::knit_hooks$set(evaluate.inline = function(code, envir) {
      paste0(if (is_escaped(code)) "`{r} " else "`r ", code, "`")
    })
  }
  NULL
}

frame_printer <- function(style) {
  force(style)
  function(x, ...) {
    if (!is.data.frame(x) || has_own_printing(x)) return(knitr::knit_print(x, ...))
    # An assignment by reference is not meant to be shown.
    if (inherits(x, "data.table") && isNamespaceLoaded("data.table")) {
      if (!asNamespace("data.table")$shouldPrint(x)) return(invisible())
    }
    switch(style,
      kable = knitr::knit_print(knitr::kable(x), ...),
      paged = asNamespace("rmarkdown")$print.paged_df(rmarkdown::paged_table(x)),
      tibble = print(tibble::as_tibble(x))
    )
  }
}

# rmarkdown's methods only stand in for its own `df_print`.
has_own_printing <- function(x) {
  methods <- mget(
    paste0("knit_print.", setdiff(class(x), "data.frame")),
    asNamespace("knitr")[[".__S3MethodsTable__."]],
    ifnotfound = list(NULL)
  )
  is_own <- function(method) environmentName(environment(method)) != "rmarkdown"
  any(vapply(Filter(is.function, methods), is_own, NA))
}
