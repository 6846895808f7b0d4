quote_json <- function(text) {
  text <- iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "?")
  text <- gsub("([\"\\\\])", "\\\\\\1", text, perl = TRUE)
  text <- gsub("\n", "\\n", text, fixed = TRUE)
  sprintf("\"%s\"", gsub("[\001-\037]", " ", text, perl = TRUE))
}

# A list with names is an object, which leaves out NULL. Any other list is an array.
to_json <- function(value) {
  if (is.null(value)) return("null")
  if (is.logical(value)) return(tolower(value))
  if (is.character(value)) return(quote_json(value))
  if (is.null(names(value))) {
    return(paste0("[", paste(vapply(value, to_json, ""), collapse = ","), "]"))
  }
  value <- value[!vapply(value, is.null, NA)]
  fields <- paste0("\"", names(value), "\":", vapply(value, to_json, ""), collapse = ",")
  paste0("{", fields, "}")
}

as_array <- function(values) as.list(unname(values))
