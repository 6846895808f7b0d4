# knitr collects all that another program prints before it shows any. Here that text also goes to
# the console as it comes, where the host counts it and stops a chunk that prints without end.

to_console <- function(text) {
  diverted <- sink.number("message")
  if (diverted != 2) {
    sink(type = "message")
    on.exit(sink(getConnection(diverted), type = "message"))
  }
  cat(text, file = stderr())
}

stream_engines <- function() {
  # Windows runs these programs without a shell, so a pipe would change how their code is quoted.
  if (.Platform$OS.type != "unix") return()
  engines <- knitr::knit_engines$get()
  for (name in c("eng_interpreted", "eng_exec")) {
    engine <- knitr_internal(name)
    if (!is.function(engine) || !"system2" %in% all.names(body(engine))) {
      note_lack("knitr", name, "a program that prints without end is not stopped")
      next
    }
    streaming <- with_overrides(engine, list(system2 = streaming_system2))
    replace_function("knitr", name, streaming)
    engines[vapply(engines, identical, NA, engine)] <- list(streaming)
  }
  knitr::knit_engines$restore(engines)
}

# `system2(stdout = TRUE)`, with the same value, warning and error.
streaming_system2 <- function(command, args, stdout, stderr, env = NULL, ...) {
  if (!isTRUE(stdout) || ...length()) return(system2(command, args, stdout, stderr, env = env, ...))
  call <- sys.call()
  line <- paste(c(env, shQuote(command), args), collapse = " ")
  if (isTRUE(stderr)) line <- paste(line, "2>&1")
  result <- read_command(if (is.character(stderr)) tee_errors(line, stderr) else line)
  if (result$status == 127) stop(simpleError(translated("error in running command"), call))
  if (result$status == 0) return(result$lines)
  text <- sprintf(translated("running command '%s' had status %d"), line, result$status)
  warning(simpleWarning(text, call))
  structure(result$lines, status = result$status)
}

translated <- function(text) gettext(text, domain = "R")

# A shell gives the status of a pipeline's last program, so the first one's goes through a file.
tee_errors <- function(line, file) {
  sprintf(
    "{ { %1$s; echo $? >%3$s; } 2>&1 >&3 3>&- | tee %2$s >&2; } 3>&1; exit $(cat %3$s; rm %3$s)",
    line, shQuote(file), shQuote(tempfile())
  )
}

read_command <- function(line) {
  output <- pipe(line, "rb")
  on.exit(close(output))
  blocks <- list(raw())
  while (length(block <- readBin(output, "raw", 2^14))) {
    blocks[[length(blocks) + 1]] <- block
    to_console(rawToChar(replace(block, block == 0, charToRaw(" "))))
  }
  on.exit()
  # The exit code is in the second byte, unless a signal ended the program.
  status <- close(output) %||% 0L
  if (status %% 256L == 0) status <- status %/% 256L
  list(lines = output_lines(unlist(blocks)), status = status)
}

# As in `system2()`, a line keeps its carriage returns, and loses what follows a NUL.
output_lines <- function(bytes) {
  if (any(bytes == 0)) {
    places <- seq_along(bytes)
    bytes <- bytes[cummax(places * (bytes == 0)) <= cummax(places * (bytes == 10))]
  }
  lines <- strsplit(rawToChar(bytes), "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  Encoding(lines) <- "unknown"
  lines
}
