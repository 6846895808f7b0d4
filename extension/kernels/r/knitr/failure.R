# Describes an error while its calls are still on the stack. A place is a line of a `file`, a line
# of a piece of `code` whose origin the host knows, or a piece of `inline` code.

describe_failure <- function(condition) {
  calls <- sys.calls()
  functions <- lapply(seq_along(calls), sys.function)
  message <- conditionMessage(condition)
  position <- condition[["position"]] %||% knitting$position
  inline <- locate_inline(functions)
  entry <- innermost_entry(knitting$position, inline, functions)
  if (!is.null(position) && is.null(position$line)) {
    position$line <- strtoi(sub("^<text>:([0-9]+):.*", "\\1", message))
  } else if (!is.null(position$depth)) {
    position$line <- line_of_statement(position$code, position$line, calls[-(1:position$depth)])
  }
  candidates <- list(
    position,
    inline,
    tryCatch(locate_python(functions), error = function(condition) NULL),
    locate_by_srcref(calls),
    tryCatch(locate_in_scripts(calls, functions), error = function(condition) NULL)
  )
  places <- Filter(Negate(is.null), candidates)
  places <- places[order(-vapply(places, function(place) place$depth %||% Inf, 0))]
  list(
    message = paste0(failing_call(condition), message),
    places = lapply(places, function(place) replace(place, "code", list(as.list(place$code)))),
    calls = describe_calls(calls, functions, entry, unname(knitr::knit_code$get())),
    label = knitr::opts_current$get("label"),
    input = knitr::current_input(dir = TRUE)
  )
}

# Where knitr last handed over to the notebook: in a chunk, in inline code, or else in an option or
# a hook.
innermost_entry <- function(position, inline, functions) {
  block <- list(depth = Position(function(fun) identical(fun, knit_groups), functions, nomatch = 0))
  entries <- Filter(Negate(is.null), list(position, inline, block))
  entries[[which.max(vapply(entries, `[[`, 0, "depth"))]]
}

locate_inline <- function(functions) {
  inline_exec <- knitr_internal("inline_exec")
  depth <- Position(function(fun) identical(fun, inline_exec), functions, right = TRUE)
  if (!is.na(depth)) {
    frame <- sys.frame(depth)
    list(inline = frame$code[frame$i], depth = depth)
  }
}
