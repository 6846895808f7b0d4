# Turns Quarto's options of a chunk into knitr's, after the notebook's own option hooks.

translate_cell_options <- function() {
  fix_options <- knitr_internal("fix_options")
  replace_function("knitr", "fix_options", function(options) fix_options(in_knitr_terms(options)))
  show_source <- knitr::knit_hooks$get("source")
  knitr::knit_hooks$set(source = function(x, options) {
    if (isTRUE(options[["fenced.echo"]])) fenced_source(x, options) else show_source(x, options)
  })
}

in_knitr_terms <- function(options) {
  options <- with_output_option(with_dotted_names(options))
  if (identical(options[["echo"]], "fenced")) options$echo <- options$fenced.echo <- TRUE
  if (options[["engine"]] %in% c("verbatim", "embed")) {
    options$echo <- TRUE
    options$fenced.echo <- NULL
  }
  if (isTRUE(options[["fig.subcap"]])) options$fig.subcap <- ""
  # Within one block, only a prefix tells output from code.
  if (isTRUE(options[["collapse"]]) && all(is.na(options[["comment"]]))) options$comment <- "##"
  with_held_output(options)
}

# What is shown as one piece must not be broken up by the code, or break it up.
with_held_output <- function(options) {
  is_fenced <- isTRUE(options[["fenced.echo"]])
  if ((is_fenced || is_float(options, "fig")) && identical(options[["fig.show"]], "asis")) {
    options$fig.show <- "hold"
  }
  is_table <- is_float(options, "tbl") || !is.null(options[["tbl.cap"]])
  if ((is_fenced || is_table) && identical(options[["results"]], "markup")) {
    options$results <- "hold"
  }
  options
}

# Older versions of knitr do this only for names that start with `fig-` and `out-`.
with_dotted_names <- function(options) {
  dashed <- grep("-", names(options), fixed = TRUE, value = TRUE)
  options[chartr("-", ".", dashed)] <- options[dashed]
  options$dev <- options[["fig.format"]] %||% options[["dev"]]
  options$dpi <- options[["fig.dpi"]] %||% options[["dpi"]]
  if (identical(options[["dev"]], "retina")) options[c("dev", "fig.retina")] <- list("png", 2)
  options
}

with_output_option <- function(options) {
  output <- options[["output"]]
  if (is.null(output)) return(options)
  if (isFALSE(output)) {
    options[c("results", "fig.show", "message", "warning")] <- list("hide", "hide", FALSE, FALSE)
    return(options)
  }
  if (!isTRUE(output) && !identical(output, "asis")) {
    stop("The chunk option output must be true, false or asis", call. = FALSE)
  }
  if (identical(options[["results"]], "hide")) options$results <- "markup"
  if (identical(options[["fig.show"]], "hide")) options$fig.show <- "asis"
  if (identical(output, "asis")) options$results <- "asis"
  options
}

# The chunk as it is written, without the option that asks for this.
fenced_source <- function(code, options) {
  header <- options[["original.params.src"]] %||% tolower(options[["engine"]])
  pipes <- grep("\\|\\s*echo:\\s*fenced\\s*$", options[["yaml.code"]], invert = TRUE, value = TRUE)
  if (!any(nzchar(pipes))) pipes <- NULL
  text <- paste(c(paste0("```{", header, "}"), pipes, code, "```"), collapse = "\n")
  fence <- strrep("`", max(attr(gregexpr("`+", text)[[1]], "match.length")) + 1)
  paste0("\n\n", fence, " markdown\n", text, "\n", fence, "\n\n")
}
