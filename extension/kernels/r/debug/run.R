# Runs one chunk under the debugger, in a process whose state has been restored.

debugging <- new.env()

# Gives the sites of `units`, of which the last is the chunk's own.
operations$debug_load <- function(units, directory, label, scratch) {
  journal$is_open <- FALSE
  restore_functions()
  list2env(envir = debugging, list(
    sites = list(), sent = 0, bodies = list(), handles = list(), trail = list(),
    definitions = new.env(), scripts = list(), visited = new.env(),
    mode = "continue", is_stopped = FALSE, next_poll = 0, process = Sys.getpid()
  ))
  debugging$statements <- load_debug_units(units)
  instrument_workspace()
  setwd(directory)
  if (isNamespaceLoaded("knitr")) try(knitr::opts_current$set(label = label), silent = TRUE)
  options(selvage.mark = pass_mark, device = function(...) grDevices::pdf(NULL))
  if (!is.null(scratch)) use_editor_views(scratch)
  refuse_input()
  mark_sourced_scripts()
  hide_marks_from_body()
  assign("browser", stop_at_browser, envir = .AutoloadEnv)
  take_new_sites()
}

# Gives the statements of the last.
load_debug_units <- function(units) {
  for (unit in units) {
    statements <- mark_unit(unit$id, as.character(unit$lines))
    if (!is.null(unit$script)) debugging$scripts[[absolute_path(unit$script)]] <- statements
  }
  statements
}

take_new_sites <- function() {
  on.exit(debugging$sent <- length(debugging$sites))
  debugging$sites[seq_along(debugging$sites) > debugging$sent]
}

stop_at_browser <- function(text = "", condition = NULL, expr = TRUE, ...) {
  if (expr) stop_here("breakpoint")
}

# Gives whether the chunk ran without an error.
operations$debug_run <- function(orders, goes_on) {
  if (inherits(debugging$statements, "error")) stop(debugging$statements)
  take_orders(orders)
  is_clean <- TRUE
  for (statement in debugging$statements) {
    debugging$top <- statement$id
    is_clean <- run_debugged(statement$marked) && is_clean
    show_debug_output()
    if (!is_clean && !goes_on) return(FALSE)
  }
  # Otherwise a step over the last statement would never show what it did.
  if (debugging$mode != "continue") stop_here("end", frames = list(list(home = globalenv())))
  is_clean
}

run_debugged <- function(code) {
  is_shown <- FALSE
  on_error <- function(condition, frames = debug_frames()) {
    text <- paste0(failing_call(condition), conditionMessage(condition))
    cat("Error: ", text, "\n", sep = "", file = stderr())
    is_shown <<- TRUE
    if (debugging$stops_on_error) stop_here("exception", text, frames)
  }
  evaluate <- function() {
    result <- withVisible(eval(code, globalenv()))
    if (result$visible) print_as_user(result$value)
    TRUE
  }
  tryCatch(
    withCallingHandlers(as_user_code(evaluate()), warning = show_warning, error = on_error),
    error = function(condition) {
      # R calls no handler in place when its stack is full, but the trail still has the frames.
      if (!is_shown) on_error(condition, Filter(Negate(is.null), debugging$trail))
      FALSE
    }
  )
}

# From the workspace, so that its methods are found.
print_as_user <- function(value) eval(quote(base::print(value)), list(value = value), globalenv())
