# Decides at each mark whether to stop, and takes the host's orders while stopped.

# How often running code asks for a pause or new breakpoints, in seconds.
debug_poll_interval <- 0.1

# A forked worker shares the socket, and must leave it alone.
is_debugged_process <- function() Sys.getpid() == debugging$process

# `trail` has the last site passed at each depth of R's stack, with the frame that was there.
pass_mark <- function(id) {
  state <- debugging
  if (state$is_stopped) return(NULL)
  depth <- sys.nframe()
  if (length(state$trail) > depth) length(state$trail) <- depth
  state$trail[[depth]] <- list(id = id, home = parent.frame(), owner = sys.frame(depth - 1L))
  if (.Internal(Sys.time()) > state$next_poll) poll_host()
  if (state$mode != "continue" || any(state$breakpoints == id)) consider_stop(id, parent.frame())
  NULL
}

poll_host <- function() {
  debugging$next_poll <- .Internal(Sys.time()) + debug_poll_interval
  if (is_debugged_process()) take_orders(ask_host("poll", NULL))
}

take_orders <- function(orders) {
  debugging$breakpoints <- vapply(orders$breakpoints, `[[`, 0, "site")
  debugging$conditions <- lapply(orders$breakpoints, `[[`, "condition")
  debugging$stops_on_error <- orders$stopsOnError
  if (orders$wantsPause) debugging$mode <- "pause"
}

consider_stop <- function(id, home) {
  if (id > length(debugging$sites)) return()
  is_here <- function(frame) is_same_frame(frame, list(id = id, home = home))
  if (hits_breakpoint(id, home)) {
    stop_here("breakpoint")
  } else if (debugging$mode == "pause") {
    stop_here("pause")
  } else if (debugging$mode == "in" || any(vapply(debugging$step_frames, is_here, NA))) {
    stop_here("step")
  }
}

# A condition that fails counts as met, so that its mistake is seen.
hits_breakpoint <- function(id, home) {
  debugging$is_stopped <- TRUE
  on.exit(debugging$is_stopped <- FALSE)
  is_met <- function(code) {
    tryCatch(if (eval(parse(text = code), home)) TRUE else FALSE, error = function(condition) {
      message("The breakpoint's condition `", code, "` failed: ", conditionMessage(condition))
      TRUE
    })
  }
  any(vapply(unlist(debugging$conditions[debugging$breakpoints == id]), is_met, NA))
}

is_same_frame <- function(left, right) {
  scope <- function(frame) debugging$sites[[frame$id]][c("unit", "definition")]
  identical(left$home, right$home) && identical(scope(left), scope(right))
}

# The frames of the user's code, outermost first, and the package functions between them.
debug_frames <- function() {
  owners <- sys.frames()
  calls <- sys.calls()
  # The chunk's statement has left R's stack by the time that its value is printed.
  frames <- list(list(id = debugging$top, home = globalenv(), depth = Inf))
  for (depth in seq_len(min(length(debugging$trail), length(owners)))) {
    entry <- debugging$trail[[depth]]
    if (is.null(entry) || !identical(entry$owner, owners[[depth - 1]])) next
    last <- frames[[length(frames)]]
    if (is_same_frame(last, entry)) {
      frames[[length(frames)]] <- NULL
    } else if (last$depth < depth - 1) {
      between <- list(name = deparse(calls[[last$depth]][[1]])[1], home = owners[[last$depth]])
      if (!identical(between$home, last$home)) frames[[length(frames) + 1]] <- between
    }
    frames[[length(frames) + 1]] <- c(entry, depth = depth)
  }
  frames
}

stop_here <- function(reason, text = NULL, frames = debug_frames()) {
  if (debugging$is_stopped || !is_debugged_process()) return(invisible())
  frames <- rev(frames)
  debugging$is_stopped <- TRUE
  on.exit(debugging$is_stopped <- FALSE)
  show_debug_output()
  describe <- function(frame) {
    is_global <- identical(frame$home, globalenv())
    list(site = frame$id, name = frame$name, home = new_handle(frame$home), isGlobal = is_global)
  }
  stopped <- list(reason = reason, text = text, frames = lapply(frames, describe))
  order <- ask_host("stopped", c(stopped, globals = new_handle(globalenv())))
  while (order$name != "resume") order <- ask_host("done", obey_order(order))
  debugging$handles <- list()
  debugging$mode <- order$mode
  own <- Filter(function(frame) !is.null(frame$id), frames)
  debugging$step_frames <- switch(order$mode, over = own, out = own[-1])
  take_orders(order$orders)
  invisible()
}

obey_order <- function(order) {
  on.exit(show_debug_output())
  tryCatch(
    list(value = do.call(debug_queries[[order$name]], order$parameters)),
    error = function(condition) list(error = conditionMessage(condition))
  )
}

show_debug_output <- function() {
  if (!is.null(console$scratch)) try(send_plot(), silent = TRUE)
  flush(stdout())
}
