# Sends a console's plots, tables and help to the editor's own views.

use_editor_views <- function(scratch) {
  console$scratch <- scratch
  options(device = open_plot_device)
  setHook("before.plot.new", function() if (is_plotting() && graphics::par("page")) turn_page())
  setHook("before.grid.newpage", turn_page)
  replace_function("utils", "View", view_in_editor)
  methods <- asNamespace("base")$.__S3MethodsTable__.
  assign("print.help_files_with_topic", help_in_editor, envir = methods)
}

scratch_file <- function(extension) tempfile("console", console$scratch, extension)

# It only records. Each page is drawn again for the editor.
open_plot_device <- function(...) {
  grDevices::pdf(NULL, width = 7, height = 5)
  grDevices::dev.control("enable")
  console$plot_device <- grDevices::dev.cur()
  console$is_new_page <- TRUE
}

is_plotting <- function() {
  identical(grDevices::dev.cur(), console$plot_device) && !isTRUE(console$is_sending)
}

turn_page <- function() {
  if (!is_plotting()) return()
  send_plot()
  console$is_new_page <- TRUE
}

send_plot <- function() {
  if (!is_plotting()) return()
  plot <- grDevices::recordPlot()
  if (!has_drawing(plot) || identical(plot[[1]], console$last_plot)) return()
  console$last_plot <- plot[[1]]
  console$is_sending <- TRUE
  on.exit(console$is_sending <- FALSE)
  files <- list(image = scratch_file(".png"), recorded = scratch_file(".rds"))
  saveRDS(plot, files$recorded, compress = FALSE)
  draw_recorded(plot, files$image, "png")
  grDevices::dev.set(console$plot_device)
  ask_host("plot", c(files, isNewPage = console$is_new_page))
  console$is_new_page <- FALSE
}

has_drawing <- function(plot) length(plot[[1]]) > 0 && plain_draws(plot[[1]])

has_cairo <- function() Sys.info()[["sysname"]] != "Darwin" && capabilities("cairo")

draw_recorded <- function(plot, file, format) {
  switch(format,
    png = grDevices::png(file, 7, 5, units = "in", res = 192),
    svg = grDevices::svg(file, 7, 5),
    # Only Cairo's can write every alphabet, and on macOS that needs XQuartz.
    pdf = if (has_cairo()) grDevices::cairo_pdf(file, 7, 5) else grDevices::pdf(file, 7, 5)
  )
  on.exit(grDevices::dev.off())
  grDevices::replayPlot(plot, reloadPkgs = TRUE)
}

# In an R of its own, since the console's is at its prompt.
operations$console_draw <- function(recorded, file, format) {
  draw_recorded(readRDS(recorded), file, format)
  NULL
}

view_in_editor <- function(x, title = deparse(substitute(x))[1]) {
  force(title)
  invisible(ask_host("table", save_viewed(as_viewed(x), title, console$scratch)))
}

help_in_editor <- function(x, ...) {
  topic <- attr(x, "topic")
  if (!length(x)) {
    message("There is no help on ", topic, " in the attached packages. Try ??", topic)
  } else {
    ask_host("help", help_topic(x))
  }
  invisible(x)
}
