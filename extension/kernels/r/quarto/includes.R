# An include is a block of one line. Unlike a child's, its blocks run as the notebook's own.

follow_includes <- function() {
  process_group <- knitr_internal("process_group")
  # It lives in knitr's namespace, since R files a generic's methods where the generic lives.
  replace_function("knitr", "process_group", eval(envir = asNamespace("knitr"), bquote(function(x) {
    included <- .(find_included)(x)
    if (is.null(included)) .(process_group)(x) else .(knit_included)(included)
  })))
}

find_included <- function(group) {
  is_candidate <- inherits(group, "inline") && grepl("^[ \t]*\\{\\{<[^\n]*$", group$input)
  if (is_candidate && !is_in_child()) ask_host("include", group$input)
}

is_in_child <- function() {
  isTRUE(knitr::opts_knit$get("child")) ||
    any(vapply(seq_len(sys.nframe()), function(n) identical(sys.function(n), knitr::knit), NA))
}

knit_included <- function(included) {
  unobserved(note_code_file(included$file))
  blocks <- lapply(included$blocks, function(lines) split_block(unlist(lines), index = 2))
  markdown <- character()
  for (group in unlist(blocks, recursive = FALSE)) {
    if (!is.null(knitr_internal(".knitEnv")$terminate)) break
    markdown <- c(markdown, knitr_internal("process_group")(group))
  }
  paste(c(markdown, ""), collapse = "\n")
}
