# `View()` and help. The host says what becomes of each; see extension/run/looks.ts.

watch_looks <- function() {
  divert <- function(name, look) {
    asking <- as.call(list(look, as.call(list(environment))))
    prepend_code("utils", name, bquote(if (.(asking)) return(invisible())))
  }
  divert("View", look_at_table)
  divert("print.help_files_with_topic", look_at_help)
}

# NULL where R is to go on as usual. What a statement does now depends on who runs it, so its
# result must not be shared between a chunk and a selection.
begin_look <- function(kind) {
  if (!journal$is_open || unobserved(is_worker())) return(NULL)
  journal$has_looked <- TRUE
  if (is.null(host$socket)) return(NULL)
  answer <- unobserved(ask_host("look", list(kind = "begin", subject = kind)))
  if (isTRUE(answer$isShown)) add_hazard("opens-view")
  answer
}

# These give whether the call has been dealt with.
look_at_table <- function(frame) {
  answer <- begin_look("table")
  if (is.null(answer)) return(FALSE)
  has_title <- !eval(quote(missing(title)), frame)
  title <- if (has_title) frame$title else deparse(substitute(x, frame))
  table <- as_viewed(frame$x)
  if (answer$isShown) {
    unobserved(ask_host("look", c(kind = "table", save_viewed(table, title, answer$folder))))
  }
  TRUE
}

look_at_help <- function(frame) {
  # R's own word that there is no such topic serves everywhere.
  answer <- if (length(frame$x)) begin_look("help")
  if (isTRUE(answer$isShown)) unobserved(ask_host("look", c(kind = "help", help_topic(frame$x))))
  !is.null(answer)
}

as_viewed <- function(value) {
  if (is.data.frame(value) || is.matrix(value)) value else as.data.frame(value)
}

# Saves a table as the data grid loads it.
save_viewed <- function(table, title, folder) {
  name <- as.character(title)[1]
  saved <- save_boxes(structure(list(list(table)), names = variable_key(name)), folder, NULL)
  if (!saved$is_saved) stop(name, " could not be saved for the data grid", call. = FALSE)
  list(name = name, files = c(list(saved$file), lapply(saved$pieces, `[[`, "file")))
}

help_topic <- function(pages) {
  list(topic = attr(pages, "topic"), package = basename(dirname(dirname(pages[1]))))
}
