# Plots are recorded while a chunk runs, and those that it keeps are drawn again into files.

plain_open_device <- function(figure, file) {
  if (figure$dev == "svg") {
    grDevices::svg(file, figure$width, figure$height)
  } else {
    grDevices::png(file, figure$width, figure$height, units = "in", res = figure$dpi)
  }
  grDevices::dev.cur()
}

plain_close_device <- function(device) {
  if (device %in% grDevices::dev.list()) grDevices::dev.off(device)
}

# Whether any of these display-list entries puts ink on the page.
plain_draws <- function(entries) {
  settings <- c(
    "C_clip", "C_layout", "C_par", "C_plot_window", "C_strHeight", "C_strWidth",
    "palette", "palette2"
  )
  draws <- function(entry) {
    action <- entry[[2]][[1]]
    if (is.list(action) && !is.null(action$name)) return(!action$name %in% settings)
    is.call(action) && !identical(action[[1]], quote(requireNamespace))
  }
  any(vapply(entries, draws, NA))
}

plain_extends <- function(later, earlier) {
  length(later) >= length(earlier) && identical(later[seq_along(earlier)], earlier)
}

# Gives a function that returns the device's plot where it shows something new, else NULL.
plain_plot_watcher <- function(device) {
  seen <- list()
  count_plot <- plot_counter()
  function(unfinished = FALSE) {
    if (grDevices::dev.cur() != device || !(unfinished || graphics::par("page"))) return(NULL)
    plot <- grDevices::recordPlot()
    entries <- as.list(plot[[1]])
    added <- if (plain_extends(entries, seen)) entries[seq_along(entries) > length(seen)]
    if (!plain_draws(added %||% entries)) return(NULL)
    seen <<- entries
    count_plot()
    plot
  }
}

# Applies fig.keep, and replaces each recorded plot with the bytes of its file.
plain_draw_plots <- function(items, figure, file) {
  places <- which(vapply(items, function(item) item$kind == "plot", NA))
  entries <- lapply(items[places], function(item) as.list(item$plot[[1]]))
  is_final <- function(index) {
    index == length(entries) || !plain_extends(entries[[index + 1]], entries[[index]])
  }
  keep <- plain_simplify(figure$keep)
  kept <- switch(
    if (is.character(keep)) keep else "index",
    none = NULL,
    first = utils::head(places, 1),
    last = utils::tail(places, 1),
    high = places[vapply(seq_along(places), is_final, NA)],
    index = if (length(places) > 1) intersect(places, places[keep]) else places,
    places
  )
  for (place in kept) {
    device <- plain_open_device(figure, file)
    tryCatch(grDevices::replayPlot(items[[place]]$plot), finally = plain_close_device(device))
    items[[place]] <- list(kind = "plot", content = readBin(file, "raw", file.size(file)))
  }
  items[!seq_along(items) %in% setdiff(places, kept)]
}
