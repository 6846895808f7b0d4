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

encode_message <- function(message) serialize(as_utf8(message), NULL, version = 2)

# The reply holds one of `value`, `error` and `interrupted`.
answer_request <- function(request) {
  operation <- operations[[request$name]]
  tryCatch(
    list(value = allowInterrupts(do.call(operation, request$parameters, quote = TRUE))),
    interrupt = function(condition) list(interrupted = TRUE),
    error = function(condition) list(error = conditionMessage(condition))
  )
}

operations$describe <- function() {
  list(
    version = as.character(getRversion()),
    knitr = if (requireNamespace("knitr", quietly = TRUE)) getNamespaceVersion("knitr")[[1]]
  )
}

operations$session_info <- function(code) {
  value <- eval(parse(text = code), new.env(parent = globalenv()))
  paste(utils::capture.output(print(value)), collapse = "\n")
}

# Every evaluation of the notebook's own code goes through here.
as_user_code <- function(expr) expr

operations$ping <- function() TRUE
