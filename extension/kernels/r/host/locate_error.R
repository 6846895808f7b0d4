# Finds the line at which an error arose. Sourced scripts are parsed again for this, since
# `keep.source = TRUE` would change how their functions print.

parse_with_lines <- function(file) {
  read <- function() parse(text = c(readLines(file, warn = FALSE), ""), keep.source = TRUE)
  tryCatch(suppressWarnings(unobserved(read())), error = function(condition) expression())
}

is_call_to <- function(code, name) is.call(code) && identical(code[[1]], as.name(name))

same_code <- function(left, right) identical(deparse(left), deparse(right))

is_same_call <- function(call) {
  function(code) is.call(call) && identical(code[[1]], call[[1]]) && same_code(code, call)
}

# An error of a builtin reaches the handler with the failing call as the last argument.
raised_call <- function(call) if (is_call_to(call, ".handleSimpleError")) call[[4]][[2]] else call

# The first node under `code` that `wanted` accepts, with the line of the statement that holds it.
find_node <- function(code, wanted, line = NULL) {
  if (is.call(code) && wanted(code)) {
    return(list(node = code, line = line))
  }
  references <- if (is.expression(code) || is_call_to(code, "{")) attr(code, "srcref")
  for (index in seq_along(code)) {
    if (!is.call(code[[index]])) next
    found <- find_node(code[[index]], wanted, references[[index]][1] %||% line)
    if (!is.null(found)) {
      return(found)
    }
  }
}

# A function that came from the cache was sourced by another process. So the host names the scripts
# that the notebook's text leads to, and the project's folder of functions.
operations$expect_scripts <- function(files, folder) {
  code_files$expected <- as.character(files)
  code_files$folder <- folder
  NULL
}

parse_scripts <- function() {
  folder <- as.character(code_files$folder)
  nearby <- unobserved(list.files(folder, "[.][Rr]$", full.names = TRUE, recursive = TRUE))
  files <- union(code_files$all, absolute_path(c(code_files$expected, nearby)))
  sapply(files, parse_with_lines, simplify = FALSE)
}

# The `body` of a function that has no source of its own, with its `file` and `line`.
find_definition <- function(fun, scripts) {
  defines <- function(code) is_call_to(code, "function") && same_code(code[[3]], body(fun))
  for (file in names(scripts)) {
    found <- find_node(scripts[[file]], defines)
    if (!is.null(found)) return(list(body = found$node[[3]], file = file, line = found$line))
  }
}

locate_in_function <- function(fun, inner_call, scripts) {
  definition <- find_definition(fun, scripts)
  if (is.null(definition)) return(NULL)
  code <- as.expression(list(definition$body))
  statement <- find_node(code, is_same_call(inner_call), definition$line)
  list(file = definition$file, line = statement$line %||% definition$line)
}

locate_in_source_call <- function(frame, scripts) {
  file <- frame$ofile %||% frame$file
  if (!is.character(file) || !is.numeric(frame$i)) {
    return(NULL)
  }
  file <- absolute_path(if (is.null(frame$owd)) file else basename(file))
  line <- attr(scripts[[file]], "srcref")[[frame$i]][1]
  if (!is.null(line)) list(file = file, line = line)
}

# Call this from a calling handler. It gives the innermost place, with its `depth`, or NULL.
locate_in_scripts <- function(calls, functions) {
  scripts <- parse_scripts()
  for (depth in rev(seq_len(length(calls) - 1))) {
    fun <- functions[[depth]]
    found <- if (is_one_of(fun, list(source, sys.source))) {
      locate_in_source_call(sys.frame(depth), scripts)
    } else if (!is.primitive(fun) && identical(topenv(environment(fun)), globalenv())) {
      locate_in_function(fun, raised_call(calls[[depth + 1]]), scripts)
    }
    if (!is.null(found)) {
      return(c(found, depth = depth))
    }
  }
}

failing_call <- function(condition) {
  call <- conditionCall(condition)
  plumbing <- c("eval", "parse", "withVisible", "doTryCatch", "engine")
  if (is.call(call) && !any(vapply(plumbing, is_call_to, NA, code = call))) {
    paste0("in ", deparse(call, width.cutoff = 60)[1], ": ")
  }
}

source_lines <- function(origin) {
  strsplit(paste0(paste(origin$lines, collapse = "\n"), "\n"), "\n")[[1]]
}

# A chunk is parsed with its source, so calls within its braces know their lines.
locate_by_srcref <- function(calls) {
  for (depth in rev(seq_along(calls))) {
    reference <- attr(calls[[depth]], "srcref")
    origin <- attr(reference, "srcfile")
    if (is.null(origin)) next
    place <- list(line = reference[1], depth = depth - 0.5)
    if (identical(origin$filename, "<text>")) {
      return(c(place, list(code = source_lines(origin))))
    }
    if (absolute_path(origin$filename) %in% code_files$all) {
      return(c(place, file = absolute_path(origin$filename)))
    }
  }
}

# Narrows a top-level expression down to a statement, for loops that R compiled without sources.
line_of_statement <- function(code, line, calls) {
  parsed <- tryCatch(parse(text = code, keep.source = TRUE), error = function(condition) NULL)
  starts <- vapply(attr(parsed, "srcref"), `[`, 0L, 1)
  for (expression in Filter(is.call, as.list(parsed)[starts == line])) {
    for (call in rev(lapply(calls, raised_call))) {
      found <- find_node(expression, is_same_call(call), line)
      if (!is.null(found)) {
        return(found$line)
      }
    }
  }
  line
}
