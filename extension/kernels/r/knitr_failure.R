# Describes an error while its calls are still on the stack. A place is a line of a `file`, a line
# of a piece of `code` whose origin the host knows, or a piece of `inline` code.

describe_failure <- function(condition) {
  calls <- sys.calls()
  functions <- lapply(seq_along(calls), sys.function)
  message <- conditionMessage(condition)
  position <- condition[["position"]] %||% knitting$position
  if (!is.null(position) && is.null(position$line)) {
    position$line <- strtoi(sub("^<text>:([0-9]+):.*", "\\1", message))
  } else if (!is.null(position$depth)) {
    position$line <- line_of_statement(position$code, position$line, calls[-(1:position$depth)])
  }
  candidates <- list(
    position,
    locate_inline(functions),
    locate_by_srcref(calls),
    tryCatch(locate_in_scripts(calls, functions), error = function(condition) NULL)
  )
  places <- Filter(Negate(is.null), candidates)
  places <- places[order(-vapply(places, function(place) place$depth %||% Inf, 0))]
  list(
    message = paste0(failing_call(condition), message),
    places = lapply(places, function(place) replace(place, "code", list(as.list(place$code)))),
    label = knitr::opts_current$get("label"),
    input = knitr::current_input(dir = TRUE)
  )
}

failing_call <- function(condition) {
  call <- conditionCall(condition)
  plumbing <- c("eval", "parse", "withVisible", "doTryCatch", "engine")
  if (is.call(call) && !any(vapply(plumbing, is_call_to, NA, code = call))) {
    paste0("in ", deparse(call, width.cutoff = 60)[1], ": ")
  }
}

locate_inline <- function(functions) {
  inline_exec <- knitr_internal("inline_exec")
  depth <- Position(function(fun) identical(fun, inline_exec), functions, right = TRUE)
  if (!is.na(depth)) {
    frame <- sys.frame(depth)
    list(inline = frame$code[frame$i], depth = depth)
  }
}

# evaluate keeps the source of a chunk, so calls within its braces know their lines.
locate_by_srcref <- function(calls) {
  for (depth in rev(seq_along(calls))) {
    reference <- attr(calls[[depth]], "srcref")
    origin <- attr(reference, "srcfile")
    if (is.null(origin)) next
    place <- list(line = reference[1], depth = depth - 0.5)
    if (identical(origin$filename, "<text>")) {
      lines <- strsplit(paste0(paste(origin$lines, collapse = "\n"), "\n"), "\n")[[1]]
      return(c(place, list(code = lines)))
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
  for (expression in as.list(parsed)[starts == line]) {
    for (call in rev(lapply(calls, raised_call))) {
      found <- find_node(expression, is_same_call(call), line)
      if (!is.null(found)) {
        return(found$line)
      }
    }
  }
  line
}
