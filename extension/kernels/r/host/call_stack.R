# The calls that led to an error, each with the place where it is written. R knows few of those
# places, so a call is looked for in the scopes around it: the user's functions, the statements of
# sourced scripts, and the chunk's own statement. A scope has a `body`, a `line` and an `origin`.

# Of a longer stack, this many calls are kept at each end.
stack_end_length <- 60
call_width <- 80

machinery_packages <- c("knitr", "evaluate", "xfun", "rmarkdown")

# Shown only where the user wrote them.
plumbing_calls <- c(
  "eval", "evalq", "eval.parent", "withVisible", "force", "try", "tryCatch", "tryCatchList",
  "tryCatchOne", "doTryCatch", "withCallingHandlers", "withRestarts", "withRestartList",
  "withOneRestart", "doWithOneRestart", "signalCondition", "signal_abort", "abort", "cli_abort",
  "stop", ".handleSimpleError"
)

# Call this from a calling handler. `entry` is where the notebook's code starts: its `depth`, and
# its `code` and `line` or its `inline` code. `chunks` has the lines of each chunk, since newer
# versions of evaluate leave functions no source. Innermost first; NULL if they cannot be told.
describe_calls <- function(calls, functions, entry, chunks = list()) {
  parents <- sys.parents()
  tryCatch(
    rev(list_calls(calls, functions, parents, entry, chunks)),
    error = function(condition) NULL
  )
}

list_calls <- function(calls, functions, parents, entry, chunks) {
  homes <- vapply(functions, home_of, "")
  is_machinery <- find_machinery(homes, parents)
  # The handler that describes the error is on the stack too.
  depths <- seq_len(max(which(homes != "selvage" & !is_machinery), raising_depths(calls), 0))
  depths <- depths[depths > entry$depth]
  skipped <- utils::head(depths[-seq_len(stack_end_length)], -stack_end_length)
  if (length(skipped) < 2) skipped <- NULL
  scripts <- parse_scripts()
  delayedAssign("texts", parse_texts(c(list(entry$code), chunks)))
  scopes <- entry_scopes(entry)
  listed <- list()
  for (depth in setdiff(depths, skipped[-1])) {
    if (depth %in% skipped) {
      listed <- c(listed, list(list(skipped = length(skipped))))
      next
    }
    call <- call_at(depth, calls)
    if (is.null(call)) next
    place <- if (!is_made_by_package(depth, parents, functions, scopes)) {
      place_of_call(call, attr(calls[[depth]], "srcref"), depth, scopes)
    }
    # A builtin has no frame, and so belongs with the one before.
    is_builtin <- is_call_to(calls[[depth]], ".handleSimpleError")
    home <- if (is_builtin) "" else homes[depth]
    listed <- c(listed, shown_call(call, place, home, is_machinery[depth - is_builtin]))
    scopes <- c(frame_scopes(functions[[depth]], depth, scripts, texts), scopes)
  }
  listed
}

# In a list, or NULL for a call that is not shown.
shown_call <- function(call, place, home, is_machinery) {
  is_plumbing <- is_machinery || called_name(call) %in% plumbing_calls
  if (home == "selvage" || (is_plumbing && is.null(place))) return(NULL)
  list(list(call = call_text(call), package = if (nzchar(home)) home, place = place))
}

raising_depths <- function(calls) which(vapply(calls, is_call_to, NA, ".handleSimpleError"))

# A function's package, "selvage", or "" for the user's own.
home_of <- function(fun) {
  if (is.primitive(fun)) return("base")
  top <- topenv(environment(fun), NULL)
  if (identical(top, baseenv())) "selvage" else if (isNamespace(top)) environmentName(top) else ""
}

# The frames of knitr and Selvage, and those of the general-purpose functions that they called.
find_machinery <- function(homes, parents) {
  is_machinery <- homes %in% c("selvage", machinery_packages)
  for (depth in which(homes %in% c("base", "methods", "utils", "rlang"))) {
    is_machinery[depth] <- parents[depth] > 0 && isTRUE(is_machinery[parents[depth]])
  }
  is_machinery
}

# A builtin has no frame, so its call stands in for that of R's error handling. NULL for a handler.
call_at <- function(depth, calls) {
  if (depth > 1 && is_call_to(calls[[depth - 1]], ".handleSimpleError")) return(NULL)
  call <- calls[[depth]]
  if (!is_call_to(call, ".handleSimpleError")) return(call)
  call <- raised_call(call)
  if (is.call(call) && !any(vapply(calls[seq_len(depth - 1)], is_written_as(call), NA))) call
}

# A package may well make a call that is spelt like one of the user's.
is_made_by_package <- function(depth, parents, functions, scopes) {
  parent <- parents[depth]
  if (parent == 0 || parent >= depth || parent %in% lapply(scopes, `[[`, "depth")) return(FALSE)
  caller <- functions[[parent]]
  nzchar(home_of(caller)) && !is.primitive(caller) && !identical(caller, eval)
}

# A call may hold a whole data set, as one from `do.call()` does.
call_start <- function(call) deparse(call, width.cutoff = 500, nlines = 20, control = NULL)

call_text <- function(call) {
  if (is.function(call[[1]]) || is_call_to(call[[1]], "(")) call[[1]] <- as.name("<function>")
  text <- deparse(call, width.cutoff = 500, nlines = 5, control = "keepInteger")
  text <- sub("^`<function>`", "<function>", paste(trimws(text), collapse = " "))
  if (nchar(text) > call_width) paste0(substr(text, 1, call_width - 3), "...") else text
}

is_written_as <- function(call) {
  spellings <- list(call_start(call))
  # magrittr's pipe adds the dot.
  if (length(call) > 1 && identical(call[[2]], quote(.))) spellings[[2]] <- call_start(call[-2])
  function(code) identical(code[[1]], call[[1]]) && is_one_of(call_start(code), spellings)
}

place_of_call <- function(call, reference, depth, scopes) {
  for (scope in scopes) {
    found <- find_node(scope$body, is_written_as(call), scope$line)
    if (is.null(found)) next
    # This tells two calls apart that are spelt alike.
    is_exact <- !is.null(reference) && isTRUE(scope$depth == depth - 1) &&
      identical(attr(reference, "srcfile"), scope$srcfile)
    return(c(scope$origin, list(line = if (is_exact) reference[1] else found$line)))
  }
}

parse_text <- function(lines) {
  tryCatch(parse(text = c(lines, ""), keep.source = TRUE), error = function(problem) NULL)
}

parse_texts <- function(chunks) {
  lapply(chunks, function(lines) list(lines = as.character(lines), parsed = parse_text(lines)))
}

entry_scopes <- function(entry) {
  code <- as.character(entry$inline %||% entry$code)
  parsed <- parse_text(code)
  starts <- vapply(attr(parsed, "srcref"), `[`, 0L, 1)
  is_inline <- !is.null(entry$inline)
  origin <- if (is_inline) list(inline = entry$inline) else list(code = as.list(code))
  lapply(Filter(is.call, as.list(parsed)[is_inline | starts %in% entry$line]), function(statement) {
    list(body = statement, line = entry$line, origin = origin)
  })
}

# The scope that a frame opens, in a list, or NULL.
frame_scopes <- function(fun, depth, scripts, texts) {
  scope <- if (is_one_of(fun, list(source, sys.source))) {
    script_scope(sys.frame(depth), scripts)
  } else if (!is.primitive(fun)) {
    function_scope(fun, scripts, texts)
  }
  if (is.call(scope$body)) list(c(scope, depth = depth))
}

script_scope <- function(frame, scripts) {
  place <- tryCatch(locate_in_source_call(frame, scripts), error = function(problem) NULL)
  if (is.null(place)) return(NULL)
  list(body = scripts[[place$file]][[frame$i]], line = place$line, origin = place["file"])
}

function_scope <- function(fun, scripts, texts) {
  reference <- attr(fun, "srcref")
  srcfile <- attr(reference, "srcfile")
  is_users <- !nzchar(home_of(fun))
  origin <- if (identical(srcfile$filename, "<text>")) {
    if (is_users) list(code = as.list(source_lines(srcfile)))
  } else if (!is.null(srcfile) && unobserved(file.exists(srcfile$filename))) {
    list(file = absolute_path(srcfile$filename))
  }
  if (!is.null(origin)) {
    return(list(body = body(fun), line = reference[1], origin = origin, srcfile = srcfile))
  }
  if (is_users) defining_scope(fun, scripts, texts)
}

defining_scope <- function(fun, scripts, texts) {
  found <- find_definition(fun, scripts)
  if (!is.null(found)) return(list(body = found$body, line = found$line, origin = found["file"]))
  for (text in texts) {
    found <- find_definition(fun, list(chunk = text$parsed))
    if (is.null(found)) next
    return(list(body = found$body, line = found$line, origin = list(code = as.list(text$lines))))
  }
}
