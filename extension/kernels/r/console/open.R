# Turns a kernel whose state has been restored into an ordinary R for the user.

console <- new.env()

# For profile.R. R attaches its default packages last of all, and the host gets its turn then.
serve_before_prompt <- function() {
  attach_defaults <- .First.sys
  replace_function("base", ".First.sys", function() {
    attach_defaults()
    rm(".selvage", envir = .AutoloadEnv)
    console$device <- getOption("device")
    serve_host()
  })
}

# In a terminal there is no reply: R goes on to its prompt, and asks the host when it needs to.
operations$console_open <- function(directory, notes, history, scratch) {
  journal$is_open <- FALSE
  for (name in Filter(is_armed, names(variables))) release_variable(name)
  restore_functions()
  leave_knitr()
  setwd(directory)
  message(paste(notes, collapse = "\n"))
  if (is.null(history)) return(NULL)
  set_compiler(compiling$level)
  console$history <- history
  if (file.exists(history)) try(utils::loadhistory(history), silent = TRUE)
  if (!is.null(scratch)) use_editor_views(scratch)
  assign("selvage_refresh", function() invisible(ask_host("refresh", NULL)), envir = .AutoloadEnv)
  addTaskCallback(after_command, name = "selvage")
  host$is_leaving <- TRUE
}

# It stays on disk until it is first used.
release_variable <- function(name) {
  slot <- variables[[name]]
  rm(list = name, envir = globalenv())
  if (name == random_seed) {
    assign(name, slot_value(slot), envir = globalenv())
  } else {
    delayedAssign(name, slot_value(slot), assign.env = globalenv())
  }
  if (isTRUE(slot$is_locked)) lockBinding(name, globalenv())
}

# Packages ask these whether they are to print for a document.
leave_knitr <- function() {
  options(knitr.in.progress = NULL, rlang_trace_top_env = NULL, htmltools.preserve.raw = NULL)
  if (!is.null(console$device)) options(device = console$device)
  if (is.null(homes$code)) return()
  for (store in list(knitr::opts_knit, knitr::knit_hooks, knitr::opts_current)) store$restore()
}

after_command <- function(expression, ...) {
  # The host has gone if this fails, and R is about to.
  try(silent = TRUE, {
    send_plot()
    note <- ask_host("command", text_of_command(expression))
    if (!is.null(note)) message(note)
  })
  TRUE
}

# As it was typed, where R keeps a history.
text_of_command <- function(expression) {
  is_saved <- !inherits(try(utils::savehistory(console$history), silent = TRUE), "try-error")
  lines <- if (is_saved) utils::tail(readLines(console$history, encoding = "UTF-8"), 100)
  for (start in rev(seq_along(lines))) {
    text <- paste(lines[start:length(lines)], collapse = "\n")
    parsed <- tryCatch(parse(text = text, keep.source = FALSE), error = function(condition) NULL)
    is_same <- length(parsed) && identical(deparse(parsed[[length(parsed)]]), deparse(expression))
    if (is_same) return(text)
  }
  paste(deparse(expression), collapse = "\n")
}

# For the bundled R, which has no prompt of its own. Gives FALSE if the code is not whole yet.
operations$console_evaluate <- function(code) {
  show_error <- function(condition) message("Error: ", conditionMessage(condition))
  parsed <- tryCatch(parse(text = code, keep.source = FALSE), error = identity)
  if (inherits(parsed, "error")) {
    if (grepl("end of input|INCOMPLETE_STRING", conditionMessage(parsed))) return(FALSE)
    show_error(parsed)
    return(TRUE)
  }
  tryCatch(error = show_error, withCallingHandlers(warning = show_warning, {
    for (expression in parsed) {
      result <- withVisible(as_user_code(eval(expression, globalenv())))
      if (result$visible) eval(quote(print(value)), list(value = result$value), globalenv())
    }
  }))
  TRUE
}

operations$console_complete <- function(line) {
  completion <- asNamespace("utils")
  completion$.assignLinebuffer(line)
  completion$.assignEnd(nchar(line))
  token <- completion$.guessTokenFromLine()
  completion$.completeToken()
  list(token = token, names = as.list(completion$.retrieveCompletions()))
}
