# What is too large to index, and is read when it is asked for.

# NULL where the package has no such topic. No stage is run, since \Sexpr holds the package's code.
help_page <- function(folder, topic) {
  aliases <- read_aliases(folder)
  name <- if (topic %in% names(aliases)) aliases[[topic]] else topic
  page <- fetch(open_database(folder, "help"), name)
  if (is.null(page)) return(NULL)
  file <- tempfile()
  tools::Rd2HTML(page, file, package = basename(folder), stages = character(), dynamic = TRUE)
  html <- paste(readLines(file, encoding = "UTF-8"), collapse = "\n")
  list(package = basename(folder), html = html)
}

function_source <- function(folder, name) {
  code <- open_database(folder, "R")
  # A generic's own text says little, so its methods in this package follow it.
  table <- read_meta(folder, "Meta", "nsInfo.rds")$S3methods
  if (basename(folder) == "base") table <- base_objects$.S3_methods_table
  classes <- if (NROW(table)) table[table[, 1] == name, 2]
  texts <- lapply(c(name, sprintf("%s.%s", name, classes)), function(one) {
    value <- fetch(code, one)
    if (!is.function(value)) return(NULL)
    if (isS4(value)) attributes(value) <- NULL
    lines <- sub(" +$", "", deparse(value, 80L, control = c("keepInteger", "keepNA", "niceNames")))
    paste(deparse(as.name(one), backtick = TRUE), "<-", paste(lines, collapse = "\n"))
  })
  if (!is.null(texts[[1]])) paste(unlist(texts), collapse = "\n\n")
}
