`%||%` <- function(value, fallback) if (is.null(value)) fallback else value

# Text that R holds in an unknown encoding is taken as UTF-8, which also serves the C locale.
as_utf8 <- function(value) {
  if (is.list(value)) {
    value[] <- lapply(value, as_utf8)
  } else if (is.character(value)) {
    convert <- Encoding(value) == "latin1" | !validUTF8(value)
    value[convert] <- enc2utf8(value[convert])
  }
  value
}

encode_message <- function(message) {
  text <- unlist(message, use.names = FALSE)
  is_clean <- is.character(text) && all(validUTF8(text)) && !any(Encoding(text) == "latin1")
  serialize(if (is_clean) message else as_utf8(message), NULL, version = 2)
}

# The reply holds one of `value`, `error` and `interrupted`.
answer_request <- function(request) {
  operation <- operations[[request$name]]
  compiling$level <- compiling$level %||% set_compiler(0)
  tryCatch(
    {
      for (name in request$preceding) operations[[name]]()
      list(value = allowInterrupts(do.call(operation, request$parameters, quote = TRUE)))
    },
    interrupt = function(condition) list(interrupted = TRUE),
    selvage_limit = function(condition) list(error = condition$message),
    error = function(condition) list(error = conditionMessage(condition))
  )
}

operations$describe <- function() {
  list(
    version = as.character(getRversion()),
    knitr = if (requireNamespace("knitr", quietly = TRUE)) getNamespaceVersion("knitr")[[1]],
    folders = as.list(unobserved(find.package(c("base", knitting_packages), quiet = TRUE)))
  )
}

operations$session_info <- function(code) {
  value <- as_user_code(eval(parse(text = code), new.env(parent = globalenv())))
  paste(utils::capture.output(print(value)), collapse = "\n")
}

# Compiling Selvage's own functions would take longer than running them, so R's compiler is on only
# for the notebook's code. Every evaluation of that goes through `as_user_code`.
compiling <- new.env()

# Gives the level before. Even setting the same level would load the compiler.
set_compiler <- function(level) {
  before <- .Internal(enableJIT(-1))
  if (level != before) {
    was_open <- journal$is_open
    journal$is_open <- FALSE
    .Internal(enableJIT(level))
    journal$is_open <- was_open
  }
  before
}

as_user_code <- function(expr) {
  level <- compiling$level
  if (is.null(level)) return(expr)
  compiling$level <- NULL
  set_compiler(level)
  on.exit(compiling$level <- set_compiler(0))
  expr
}

startup_file <- function(variable, name) {
  chosen <- Sys.getenv(variable)
  files <- if (nzchar(chosen)) chosen else c(name, file.path("~", name))
  files <- files[file.exists(files)]
  if (length(files)) normalizePath(files[1])
}

operations$ping <- function() TRUE

# In a knit it gives an empty answer at once, which in a live notebook looks like a result.
refuse_input <- function() {
  before_function("base", "readline", function(frame) {
    stop("readline() cannot ask for input in a notebook. Use a parameter instead.", call. = FALSE)
  })
}

plot_limit <- 1000

# Gives a function to call for each plot of a chunk. Its signal is no error, which R's plot hooks
# and the notebook's own handlers would swallow.
plot_counter <- function() {
  count <- 0
  function() {
    count <<- count + 1
    if (count <= plot_limit) return()
    message <- paste("This chunk drew over", plot_limit, "plots, the limit, and was stopped")
    signalCondition(structure(list(message = message), class = c("selvage_limit", "condition")))
  }
}
