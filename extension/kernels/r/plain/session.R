# The evaluator for an R without knitr: set-up, chunk options and inline code.

# All that the evaluator keeps between blocks: opts_chunk, opts_knit and scripts.
plain_state <- new.env()

# What the code under way has asked for; emptied by each request.
plain_request <- new.env()

# The host sends arrays as lists; YAML readers make vectors of those that hold one type.
plain_simplify <- function(value) {
  if (!is.list(value) || !length(value)) return(value)
  value[] <- lapply(value, plain_simplify)
  scalars <- all(vapply(value, function(item) is.atomic(item) && length(item) == 1, NA))
  one_type <- length(unique(lapply(value, mode))) == 1
  if (is.null(names(value)) && scalars && one_type) unlist(value) else value
}

# Whole numbers in YAML are integers.
plain_integers <- function(value) {
  if (is.list(value)) {
    value[] <- lapply(value, plain_integers)
  } else if (is.numeric(value) && isTRUE(value == round(value) && abs(value) < 2^31)) {
    value <- as.integer(value)
  }
  value
}

# A value in the types that can cross to the host.
plain_data <- function(value) {
  if (is.null(value)) return(NULL)
  if (is.list(value)) return(lapply(value, plain_data))
  if (is.numeric(value) || is.logical(value)) return(as.vector(value))
  if (is.atomic(value)) as.character(value) else paste(deparse(value), collapse = "\n")
}

plain_eval_text <- function(code) {
  expressions <- parse(text = code, keep.source = FALSE, encoding = "UTF-8")
  as_user_code(eval(expressions, globalenv()))
}

plain_directory <- function(directory) plain_state$opts_knit[["root.dir"]] %||% directory

# As in knitr, a change of directory lasts only as long as the code that made it.
plain_in_directory <- function(directory, code) {
  previous <- setwd(plain_directory(directory))
  on.exit(if (!is.null(previous)) setwd(previous))
  plain_request$exit <- NULL
  code
}

# Call this from a calling handler. `chunk` holds the `lines` under way, and the `line` among them.
plain_failure <- function(condition, chunk = NULL) {
  calls <- sys.calls()
  functions <- lapply(seq_along(calls), sys.function)
  script <- tryCatch(locate_in_scripts(calls, functions), error = function(condition) NULL)
  kept <- locate_by_srcref(calls)
  message <- paste(conditionMessage(condition), collapse = "\n")
  failure <- list(
    message = plain_advice(condition) %||% paste0(failing_call(condition), message),
    line = if (!is.null(chunk)) line_of_statement(chunk$lines, chunk$line, calls),
    calls = if (!is.null(chunk)) {
      entry <- Position(function(fun) identical(fun, plain_run_unit), functions, right = TRUE)
      describe_calls(calls, functions, list(code = chunk$lines, line = chunk$line, depth = entry))
    }
  )
  if (isTRUE((script$depth %||% 0) > (kept$depth %||% 0))) return(c(failure, list(script = script)))
  if (!is.null(kept$file)) return(c(failure, list(script = kept)))
  code <- paste(kept$code, collapse = "\n")
  if (is.null(kept)) return(failure)
  if (code == paste(chunk$lines, collapse = "\n")) return(replace(failure, "line", kept$line))
  c(failure, list(definition = list(code = code, line = kept$line)))
}

# Runs code that is not a chunk. The reply holds `value` or `failure`.
plain_attempt <- function(directory, code) {
  failure <- NULL
  reply <- tryCatch(
    withCallingHandlers(
      list(value = plain_in_directory(directory, code)),
      error = function(condition) failure <<- plain_failure(condition)
    ),
    error = function(condition) list(failure = failure %||% plain_failure(condition))
  )
  c(reply, list(exit = plain_request$exit, codeFiles = take_code_files()))
}

operations$plain_start <- function(directory, root, seed, params, defaults, html) {
  as_baseline({
    setwd(directory)
    plain_state$opts_chunk <- defaults
    plain_state$opts_knit <- list(root.dir = root, rmarkdown.pandoc.to = if (html) "html")
    plain_state$scripts <- list()
    plain_load_stand_ins()
    watch_sourcing()
    if (html) refuse_input()
    if (tracker$is_on) watch_looks()
    # webR counts as interactive, where sourced functions would print differently.
    if (R.version$os == "emscripten") options(keep.source = FALSE)
    options(useFancyQuotes = FALSE, device = function(...) grDevices::pdf(NULL, ...))
  })
  values <- list()
  for (parameter in params) {
    reply <- plain_attempt(directory, {
      code <- parameter[["expression"]]
      if (is.null(code)) plain_simplify(plain_integers(parameter$value)) else plain_eval_text(code)
    })
    if (!is.null(reply$failure)) return(c(reply, list(parameter = parameter$name)))
    values[parameter$name] <- list(reply$value)
  }
  if (length(values)) assign("params", values, globalenv())
  set.seed(seed)
  list(value = plain_data(values))
}

# The chunk defaults, except those named in `overridden`, and where code runs.
operations$plain_context <- function(directory, overridden) {
  plain_attempt(directory, {
    defaults <- plain_state$opts_chunk
    defaults <- defaults[setdiff(names(defaults), unlist(overridden))]
    evaluate <- function(value) {
      if (is.language(value)) as_user_code(eval(value, globalenv())) else value
    }
    list(
      defaults = plain_data(lapply(defaults, evaluate)),
      directory = getwd(),
      scripts = plain_state$scripts
    )
  })
}

operations$plain_option <- function(directory, code) {
  plain_attempt(directory, plain_data(plain_eval_text(code)))
}

plain_number_notations <- list(
  html = list(infinity = "&infin;", times = " &times; ", power = "10<sup>%s</sup>"),
  latex = list(infinity = "\\infty{}", times = "\\times ", power = "10^{%s}")
)

plain_format_number <- function(number, notation) {
  if (class(number)[1] != "numeric" || is.na(number) || number == 0) return(as.character(number))
  sign <- strrep("-", number < 0)
  if (is.infinite(number)) return(paste0(sign, notation$infinity))
  rounded <- function(value) as.character(round(value, getOption("digits")))
  power <- floor(log10(abs(number)))
  if (abs(power) < getOption("scipen") + 4) return(rounded(number))
  mantissa <- rounded(number / 10^power)
  paste0(
    if (mantissa %in% c("1", "-1")) sign else paste0(mantissa, notation$times),
    sprintf(notation$power, power)
  )
}

operations$plain_inline <- function(directory, code, escapes) {
  plain_attempt(directory, {
    result <- withVisible(plain_eval_text(code))
    value <- if (escapes) as_inline_text(result$value) else if (result$visible) result$value
    for_pandoc <- !is.null(plain_state$opts_knit$rmarkdown.pandoc.to)
    notation <- plain_number_notations[[if (for_pandoc) "latex" else "html"]]
    if (inherits(value, "knitr_kable")) value <- plain_table_markdown(value)
    if (inherits(value, "knit_image_paths")) plain_needs_knitr("include_graphics() in inline code")
    if (inherits(value, "roman")) value <- as.character(value)
    paste(as_user_code(vapply(value, plain_format_number, "", notation)), collapse = ", ")
  })
}

operations$plain_version <- function() as.character(getRversion())
