# Quarto's inline code, `{r} x`, whose result is text and not Markdown.

follow_quarto_inline <- function() {
  parse_inline <- knitr_internal("parse_inline")
  if (is.null(parse_inline)) refuse_knitr(describe_lack("knitr", "parse_inline"))
  replace_function("knitr", "parse_inline", function(input, patterns) {
    if (is_in_child()) return(parse_inline(input, patterns))
    # server/document/parse.ts has the same.
    patterns$inline.code <- paste0(patterns$inline.code, "|(?<!`)`\\{r\\}[ \t]([^`]+)`")
    group <- parse_inline(input, patterns)
    # A name is all that stays with a piece of code on its way to the hook.
    names(group$code) <- ifelse(startsWith(group$code.src, "`{"), "escaped", "")
    group
  })
  evaluate <- knitr::knit_hooks$get("evaluate.inline")
  knitr::knit_hooks$set(evaluate.inline = function(code, envir = knitr::knit_global()) {
    if (!is_escaped(code)) return(evaluate(code, envir))
    value <- eval(parse(text = code, keep.source = FALSE), envir)
    knitr::knit_print(as_inline_text(value), inline = TRUE, options = knitr::opts_chunk$get())
  })
}

is_escaped <- function(code) identical(names(code), "escaped")

as_inline_text <- function(value) {
  if (is.null(value)) return("NULL")
  if (!is.character(value) || inherits(value, "AsIs")) return(value)
  text <- gsub("([\\\\`*_{}<>#+.!-])", "\\\\\\1", value, perl = TRUE)
  # After a backslash, a bracket would start or end a formula.
  gsub("]", "&#93;", gsub("[", "&#91;", text, fixed = TRUE), fixed = TRUE)
}
