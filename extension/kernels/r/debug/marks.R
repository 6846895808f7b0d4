# Puts a mark before each statement at which the debugger can stop. Such a statement is a site.

# These run a block in braces as it is. Any other function may read it as data, as `{{ x }}` is.
block_runners <- c(
  "local", "try", "tryCatch", "withCallingHandlers", "suppressWarnings", "suppressMessages",
  "suppressPackageStartupMessages", "switch", "with", "within", "replicate", "system.time",
  "capture.output", "on.exit", "invisible", "return", "%do%", "test_that", "(", "<-", "<<-", "="
)

code_quoters <- c(
  "quote", "bquote", "substitute", "expression", "alist", "~", "expr", "exprs", "quo", "quos"
)

# It does nothing in another R, such as a worker or one that reads a saved function.
new_mark <- function(id) as.call(list(quote(getOption("selvage.mark", list)), id))

is_mark <- function(code) is.call(code) && identical(code[[1]], new_mark(0L)[[1]])

# Without its package. Empty where the function has no name.
name_of_callee <- function(code) {
  callee <- code[[1]]
  if (is_call_to(callee, "::") || is_call_to(callee, ":::")) callee <- callee[[3]]
  if (is.name(callee)) as.character(callee) else ""
}

# `scope` is the function or top level that holds it. `lines` are its first and last in the unit.
new_site <- function(lines, scope, header = NULL) {
  id <- length(debugging$sites) + 1L
  site <- c(list(id = id, first = lines[1], last = lines[2], header = header), scope)
  debugging$sites[[id]] <- site
  id
}

lines_of_srcref <- function(reference) as.integer(reference)[c(1, 3)]

# `lines` are those of the statement around `code`, and `name` is what its value will be called.
mark_code <- function(code, lines, scope, name = "", is_run = TRUE) {
  callee <- name_of_callee(code)
  if (callee %in% code_quoters) return(code)
  if (callee == "function") return(mark_function(code, scope, name))
  if (callee == "{" && is_run) return(mark_block(code, lines, scope))
  mark_parts(code, lines, scope, runs_its_parts(callee, is_run))
}

loop_words <- c("for", "while", "repeat")

runs_its_parts <- function(callee, is_run) {
  if (callee %in% c("if", loop_words)) return(is_run)
  callee %in% block_runners || startsWith(callee, "with_")
}

mark_parts <- function(code, lines, scope, is_run) {
  loop_body <- if (is_run && name_of_callee(code) %in% loop_words) length(code) else 0
  for (index in seq_along(code)) {
    if (index == loop_body) {
      code[[index]] <- mark_body(code[[index]], lines, scope)
    } else if (is.call(code[[index]])) {
      code[[index]] <- mark_code(code[[index]], lines, scope, name_of_part(code, index), is_run)
    }
  }
  code
}

name_of_part <- function(code, index) {
  is_assigned <- index == 3 && name_of_callee(code) %in% c("<-", "<<-", "=")
  if (is_assigned) deparse(code[[2]])[1] else names(code)[index] %||% ""
}

# Stepping goes by lines, so a statement on the line of the one before it has no mark.
mark_block <- function(code, lines, scope, is_body = FALSE, header = NULL) {
  references <- attr(code, "srcref")
  line <- if (is_body) 0 else lines[1]
  parts <- list(code[[1]])
  for (index in seq_along(code)[-1]) {
    own <- lines_of_srcref(references[[index]])
    if (own[1] != line) parts <- c(parts, new_mark(new_site(own, scope, if (index == 2) header)))
    line <- own[1]
    statement <- code[[index]]
    parts <- c(parts, list(if (is.call(statement)) mark_code(statement, own, scope) else statement))
  }
  as.call(parts)
}

# It starts with a mark even without braces, so that every loop and function can be paused.
mark_body <- function(code, lines, scope, header = NULL) {
  is_block <- is_call_to(code, "{") && length(code) > 1
  if (is_block) return(mark_block(code, lines, scope, is_body = TRUE, header))
  mark <- new_mark(new_site(lines, scope))
  call("{", mark, if (is.call(code)) mark_code(code, lines, scope) else code)
}

mark_function <- function(code, outer, name) {
  lines <- lines_of_srcref(code[[4]])
  scope <- list(unit = outer$unit, name = name, definition = length(debugging$sites) + 1L)
  signature <- function_signature(code[[2]], code[[3]])
  debugging$bodies[scope$definition] <- list(code[[3]])
  code[[3]] <- mark_body(code[[3]], lines, scope, if (nzchar(name)) lines[1])
  found <- list(signature = signature, name = name, body = code[[3]], srcref = code[[4]])
  bucket <- signature_bucket(signature)
  debugging$definitions[[bucket]] <- c(debugging$definitions[[bucket]], list(found))
  code
}

function_signature <- function(arguments, code) deparse(call("function", arguments, code))

signature_bucket <- function(signature) paste(length(signature), sum(nchar(signature, "bytes")))

# A unit is the code of a chunk or a script. Gives its statements, or the error of parsing it.
mark_unit <- function(unit, lines) {
  source <- srcfilecopy("<text>", lines)
  parsed <- tryCatch(
    parse(text = lines, srcfile = source, keep.source = TRUE, encoding = "UTF-8"),
    error = identity
  )
  if (inherits(parsed, "error")) return(parsed)
  scope <- list(unit = unit, name = "", definition = 0L)
  lapply(seq_along(parsed), function(index) {
    own <- lines_of_srcref(attr(parsed, "srcref")[[index]])
    code <- parsed[[index]]
    mark <- new_mark(new_site(own, scope))
    marked <- if (is.call(code)) mark_code(code, own, scope) else code
    list(code = code, id = mark[[2]], marked = call("{", mark, marked))
  })
}

# Code that reads a function's body, as `D()` of it does, gets what the user wrote.
hide_marks_from_body <- function() {
  original <- body
  replace_function("base", "body", function(fun = sys.function(sys.parent())) {
    if (is.character(fun)) fun <- get(fun, mode = "function", envir = parent.frame())
    code <- original(fun)
    if (!is_call_to(code, "{") || length(code) < 2 || !is_mark(code[[2]])) return(code)
    # R compiles a function from what this gives.
    if (identical(environmentName(topenv(parent.frame())), "compiler")) return(code)
    id <- code[[2]][[2]]
    if (id <= length(debugging$bodies)) debugging$bodies[[id]] else code
  })
}
