# The short parts of a help page as Markdown. R's own converters take many times as long.

tag_of <- function(node) c(attr(node, "Rd_tag"), "")[[1]]

with_tag <- function(nodes, tag) nodes[vapply(nodes, tag_of, "") == tag]

code_tags <- paste0("\\", c("code", "samp", "verb", "file", "env", "option", "command", "kbd"))
hidden_tags <- c("COMMENT", "USERMACRO", "\\Sexpr", "\\if", "\\out", "\\figure", "\\newcommand")
symbols <- c("\\R" = "R", "\\dots" = "...", "\\ldots" = "...", "\\cr" = "\n\n", "\\tab" = " ")

# Until the end, \001 stands for a line break that must stay.
rd_text <- function(node, is_code = FALSE) {
  tag <- tag_of(node)
  if (tag %in% hidden_tags) return("")
  if (is.character(node)) {
    return(if (is_code) node[1] else gsub("([][\\\\`*_<>#|~&$])", "\\\\\\1", node[1], perl = TRUE))
  }
  if (tag %in% names(symbols)) return(symbols[[tag]])
  inner <- function(nodes = node, as_code = is_code) {
    paste(vapply(nodes, rd_text, "", as_code), collapse = "")
  }
  if (tag %in% code_tags && !is_code) return(code_span(inner(as_code = TRUE)))
  switch(tag,
    "\\ifelse" = inner(node[[3]]),
    "\\href" = , "\\tabular" = inner(node[[2]]),
    "\\enc" = inner(node[[1]]),
    "\\eqn" = , "\\deqn" = code_span(inner(node[[length(node)]], TRUE)),
    "\\preformatted" = apart("~~~~\001", gsub("\n", "\001", inner(node, TRUE)), "\001~~~~"),
    "\\item" = paste0("\001- ", paste(vapply(node, inner, ""), collapse = ": ")),
    "\\itemize" = , "\\enumerate" = , "\\describe" = , "\\subsection" = apart(inner()),
    "\\sQuote" = , "\\dQuote" = paste0("\"", inner(), "\""),
    inner()
  )
}

apart <- function(...) paste0("\n\n", ..., "\n\n")

code_span <- function(code) {
  if (grepl("`", code, fixed = TRUE)) paste("``", code, "``") else paste0("`", code, "`")
}

# Whole paragraphs, as many as fit, and always the first.
rd_markdown <- function(nodes, room = 700) {
  text <- paste(vapply(nodes, rd_text, ""), collapse = "")
  paragraphs <- strsplit(text, "\n\\s*\n(?!\\s*\001-)", perl = TRUE)[[1]]
  paragraphs <- trimws(gsub(" ?\001", "\n", gsub("\\s+", " ", paragraphs, perl = TRUE)))
  paragraphs <- paragraphs[nzchar(paragraphs)]
  fits <- cumsum(nchar(paragraphs, "bytes")) <= room | seq_along(paragraphs) == 1
  paste(paragraphs[fits], collapse = "\n\n")
}

summarize_page <- function(name, page) {
  section <- function(tag) unlist(with_tag(page, tag), recursive = FALSE)
  items <- Filter(function(item) length(item) == 2, with_tag(section("\\arguments"), "\\item"))
  list(
    name = name,
    title = rd_markdown(section("\\title")),
    description = rd_markdown(section("\\description")),
    arguments = lapply(unname(items), function(item) {
      names <- trimws(strsplit(rd_text(item[[1]], TRUE), ",")[[1]])
      list(names = as_array(names), text = rd_markdown(item[[2]], 400))
    })
  )
}
