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
  source_any_encoding()
  before_function("base", "file", function(frame) {
    if (!is_one_of(caller_of(frame), list(source, parse))) return()
    # R sources a small loader for each package.
    if (is.null(dynGet("__NameSpacesLoading__", NULL))) note_code_file(frame$description)
  })
}

# Lets `source()` read what the host reads; see server/document/encoding.ts. NULL for plain UTF-8.
detect_encoding <- function(path) {
  bytes <- readBin(path, "raw", min(file.size(path), 2^24))
  start <- paste(utils::head(bytes, 4), collapse = "")
  marks <- c(
    "UTF-8-BOM" = "^efbbbf", "UTF-16" = "^(fffe|feff)",
    "UTF-16LE" = "^((?!00)..00){2}", "UTF-16BE" = "^(00(?!00)..){2}"
  )
  marked <- names(marks)[vapply(marks, grepl, NA, start, perl = TRUE)]
  if (length(marked)) return(marked[1])
  if (any(bytes == 0) || validUTF8(rawToChar(bytes))) return(NULL)
  accents <- rle(bytes >= 0xc0)
  if (all(accents$lengths[accents$values] < 4)) "CP1252"
}

source_any_encoding <- function() {
  before_function("base", "source", function(frame) {
    is_open <- eval(quote(missing(encoding) && !missing(file)), frame)
    if (!is_open || !is.character(frame$file) || length(frame$file) != 1) return()
    is_file <- unobserved(file.exists(frame$file) && !dir.exists(frame$file))
    encoding <- if (is_file) unobserved(detect_encoding(frame$file))
    if (!is.null(encoding)) frame$encoding <- encoding
  })
}
