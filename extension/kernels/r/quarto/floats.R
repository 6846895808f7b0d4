# Writes the output of a chunk labelled `fig-` or `tbl-` so that prose can refer to it.

is_float <- function(options, kind) {
  isTRUE(startsWith(as.character(options[["label"]]), paste0(kind, "-")))
}

mark_floats <- function() {
  hooks <- knitr::knit_hooks$get()
  knitr::knit_hooks$set(
    plot = function(x, options) {
      is_still <- !identical(options[["fig.show"]], "animate")
      if (!is_float(options, "fig") || !is_still) return(hooks$plot(x, options))
      labelled_image(x, options)
    },
    chunk = function(x, options) hooks$chunk(with_float(x, options), options)
  )
}

# knitr has already picked this plot's share of each option.
labelled_image <- function(path, options) {
  is_part <- isTRUE(options[["fig.num"]] > 1) || length(options[["fig.subcap"]]) > 0
  quoted <- function(name, value) {
    sprintf('%s="%s"', name, gsub('"', "&quot;", one_line(value), fixed = TRUE))
  }
  margins <- c(left = "auto auto auto 0", center = "auto", right = "auto 0 auto auto")
  margin <- margins[names(margins) %in% options[["fig.align"]]]
  attributes <- c(
    paste0("#", options[["label"]], if (is_part) paste0("-", options[["fig.cur"]] %||% 1)),
    quoted("width", options[["out.width"]]),
    quoted("height", options[["out.height"]]),
    quoted("fig-alt", options[["fig.alt"]]),
    quoted("style", sprintf("display: block; margin: %s;", margin)),
    options[["out.extra"]]
  )
  caption <- one_line(c(options[["fig.subcap"]], options[["fig.cap"]], "")[[1]])
  address <- paste0(knitr::opts_knit$get("base.url"), path)
  image <- sprintf("![%s](%s){%s}", caption, address, paste(attributes, collapse = " "))
  if (length(options[["fig.link"]])) image <- sprintf("[%s](%s)", image, options[["fig.link"]])
  paste0("\n\n", image, "\n\n")
}

one_line <- function(text) gsub("\\s*\n\\s*", " ", trimws(text))

with_float <- function(markdown, options) {
  if (is_float(options, "fig")) return(with_figure(markdown, options))
  caption <- one_line(unlist(options[["tbl.cap"]])[1])
  if (!is_float(options, "tbl") && !length(caption)) return(markdown)
  around_result(markdown, function(table) {
    # kable's own caption serves where the chunk gives none.
    own <- regmatches(table, regexec("^Table: +([^\n]*)\n+", table))[[1]]
    if (length(own)) table <- substring(table, nchar(own[1]) + 1)
    caption <- c(caption, own[-1], "")[1]
    if (is_float(options, "tbl")) return(float_div(table, options[["label"]], caption))
    paste0(table, "\n\n", if (startsWith(table, "|")) "Table: ", caption)
  })
}

with_figure <- function(markdown, options) {
  label <- options[["label"]]
  has_image <- function(id) grepl(paste0("){#", id), markdown, fixed = TRUE)
  has_parts <- has_image(paste0(label, "-1"))
  caption <- one_line(unlist(options[["fig.cap"]]))
  has_subcaptions <- length(options[["fig.subcap"]]) > 0
  # One image is the figure itself, and so is each of several that has its own caption.
  is_done <- if (has_parts) length(caption) > 1 && !has_subcaptions else has_image(label)
  if (is_done) return(markdown)
  caption <- c(caption, "")[1]
  around_result(markdown, may_be_text = FALSE, function(figure) {
    if (!has_subcaptions) figure <- gsub(paste0("![", caption, "]("), "![](", figure, fixed = TRUE)
    float_div(figure, label, caption)
  })
}

float_div <- function(content, label, caption) {
  paragraphs <- c(sprintf("::: {#%s}", label), content, caption[nzchar(caption)], ":::")
  paste(paragraphs, collapse = "\n\n")
}

# The result is what follows the last block of code or printed text; failing that, that text.
around_result <- function(markdown, wrap, may_be_text = TRUE) {
  markdown <- paste(markdown, collapse = "")
  blocks <- gregexpr("(?ms)^(`{3,})([^`\n]*)\n.*?^\\1`* *$", markdown, perl = TRUE)[[1]]
  texts <- regmatches(markdown, list(blocks))[[1]]
  last <- utils::tail(grep("^`+ *\\{=", texts, invert = TRUE), 1)
  start <- if (length(last)) blocks[last] + nchar(texts[last]) else 1
  rest <- function() trimws(substring(markdown, start, nchar(markdown)))
  if (!nzchar(rest()) && may_be_text && isTRUE(grepl("^`+\n", texts[last]))) start <- blocks[last]
  if (!nzchar(rest())) return(markdown)
  paste0(substring(markdown, 1, start - 1), "\n\n", wrap(rest()), "\n\n")
}
