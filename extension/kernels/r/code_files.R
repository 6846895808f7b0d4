# Notes the scripts and children that a run really reads, whatever computed their paths.

code_files <- new.env()

absolute_path <- function(path) unobserved(normalizePath(path, winslash = "/", mustWork = FALSE))

note_code_file <- function(path) {
  if (is.character(path) && length(path) == 1 && file.exists(path)) {
    code_files$recent <- union(code_files$recent, absolute_path(path))
    code_files$all <- union(code_files$all, absolute_path(path))
  }
}

take_code_files <- function() {
  on.exit(code_files$recent <- NULL)
  as.list(code_files$recent)
}

# `source()` and `sys.source()` open their script with `file()`, directly or through `parse()`.
watch_sourcing <- function() {
  before_function("base", "file", function(frame) {
    if (!is_one_of(caller_of(frame), list(source, parse))) return()
    # R sources a small loader for each package.
    if (is.null(dynGet("__NameSpacesLoading__", NULL))) note_code_file(frame$description)
  })
}
