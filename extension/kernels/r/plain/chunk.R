# Runs a chunk's code and lists, in order, its source and all that it gave.

# Runs of lines that hold whole expressions; every other line stands alone.
plain_units <- function(expressions, line_count) {
  references <- attr(expressions, "srcref")
  first <- vapply(references, `[`, 1, 7)
  last <- vapply(references, `[`, 1, 8)
  continued <- unlist(Map(function(from, to) seq_len(to - from) + from, first, last))
  lines <- seq_len(line_count)
  lapply(unname(split(lines, cumsum(!lines %in% continued))), function(unit) {
    list(from = min(unit), to = max(unit), expressions = which(first %in% unit))
  })
}

# Diverts printed text, which still reaches the console. `take` gives what is new.
plain_watch_text <- function() {
  depth <- sink.number()
  connection <- NULL
  previous <- options(try.outFile = NULL)
  is_open <- function() {
    !is.null(connection) && connection %in% getAllConnections() &&
      identical(attr(getConnection(connection), "conn_id"), attr(connection, "conn_id"))
  }
  take <- function() {
    if (!is_open()) {
      connection <<- rawConnection(raw(), "w")
      options(try.outFile = connection)
    }
    if (sink.number() <= depth) sink(connection, split = TRUE)
    bytes <- rawConnectionValue(connection)
    seek(connection, 0)
    truncate(connection)
    rawToChar(bytes[bytes != 0])
  }
  take()
  list(take = take, end = function() {
    while (sink.number() > depth) sink()
    options(previous)
    if (is_open()) close(connection)
  })
}

plain_recorder <- function(device) {
  items <- list()
  text <- plain_watch_text()
  new_plot <- plain_plot_watcher(device)
  add <- function(kind, ...) items[[length(items) + 1]] <<- list(kind = kind, ...)
  collect <- function(unfinished = FALSE, table = NULL) {
    plot <- new_plot(unfinished)
    if (!is.null(plot)) add("plot", plot = plot)
    printed <- text$take()
    if (nzchar(printed)) add("text", text = printed, table = table)
  }
  hook <- function() collect()
  events <- c("before.plot.new", "before.grid.newpage", "persp")
  for (event in events) setHook(event, hook)
  list(add = add, collect = collect, items = function() items, end = function() {
    for (event in events) {
      setHook(event, Filter(function(other) !identical(other, hook), getHook(event)), "replace")
    }
    text$end()
  })
}

plain_add_condition <- function(recorder, kind, condition) {
  text <- paste(conditionMessage(condition), collapse = "")
  call <- conditionCall(condition)
  if (identical(call, quote(eval(plain_expression, globalenv())))) call <- NULL
  place <- if (!is.null(call)) paste(" in", deparse(call)[1]) else ""
  if (kind == "warning") text <- paste0("Warning", place, ": ", text)
  if (kind == "error") {
    if (is.call(call)) call <- call[1]
    if (!is.null(call)) place <- paste0(" in `", deparse(call)[1], "`")
    text <- paste0("Error", place, ":\n! ", text)
  }
  lines <- if (grepl("\n", text, fixed = TRUE)) text else strwrap(text, getOption("width"))
  wrapped <- paste(lines, collapse = "\n")
  recorder$collect()
  recorder$add(kind, text = text, wrapped = wrapped)
  cat(text, if (kind != "message") "\n", sep = "", file = stderr())
}

plain_show <- function(value, recorder) {
  if (inherits(value, "knitr_kable")) {
    recorder$add("markdown", text = plain_table_markdown(value))
  } else if (inherits(value, "knit_image_paths")) {
    for (path in unclass(value)) recorder$add("image", path = path)
  } else if (inherits(value, c("htmlwidget", "shiny.tag", "shiny.tag.list", "html", "knit_asis"))) {
    plain_needs_knitr("HTML output")
  } else {
    # From the workspace, so that the notebook's own print methods are found.
    call <- if (isS4(value)) quote(methods::show(x)) else quote(base::print(x))
    as_user_code(eval(call, list(x = value), globalenv()))
    recorder$collect(table = if (tracker$is_on) table_preview(value))
  }
}

plain_condition_handler <- function(kind, recorder, shown) {
  function(condition) {
    level <- if (kind == "warning") getOption("warn") else 0
    if (level >= 2) return()
    if (shown[[kind]] && level >= 0) plain_add_condition(recorder, kind, condition)
    tryInvokeRestart(if (kind == "warning") "muffleWarning" else "muffleMessage")
  }
}

# Returns NULL, or the failure that must stop the run.
plain_run_unit <- function(unit, lines, expressions, recorder, shown) {
  line <- unit$from
  failure <- NULL
  tryCatch(
    withCallingHandlers(
      for (index in unit$expressions) {
        line <- attr(expressions, "srcref")[[index]][7]
        plain_expression <- expressions[[index]]
        result <- as_user_code(withVisible(eval(plain_expression, globalenv())))
        recorder$collect()
        if (result$visible) plain_show(result$value, recorder)
      },
      message = plain_condition_handler("message", recorder, shown),
      warning = plain_condition_handler("warning", recorder, shown),
      error = function(condition) {
        failure <<- plain_failure(condition, list(lines = lines, line = line))
      }
    ),
    error = function(condition) {
      # What this R lacks is no result of the notebook, so `error = TRUE` does not cover it.
      if (!shown$error || !is.null(plain_advice(condition))) {
        return(failure %||% list(message = conditionMessage(condition), line = line))
      }
      plain_add_condition(recorder, "error", condition)
      NULL
    }
  )
}

plain_syntax_failure <- function(condition) {
  message <- conditionMessage(condition)
  place <- regmatches(message, regexec("^<text>:([0-9]+):[0-9]+: ([^\n]*)", message))[[1]]
  if (!length(place)) return(list(message = message, line = 1))
  list(message = place[3], line = as.integer(place[2]))
}

plain_run_chunk <- function(lines, figure, shown) {
  source <- srcfilecopy("<text>", lines)
  expressions <- tryCatch(
    parse(text = lines, srcfile = source, keep.source = TRUE, encoding = "UTF-8"),
    error = identity
  )
  if (inherits(expressions, "error")) {
    if (!shown$error) return(list(failure = plain_syntax_failure(expressions)))
    text <- paste0("Error in `parse()`:\n! ", conditionMessage(expressions))
    return(list(value = list(
      list(kind = "source", from = 1, to = length(lines)),
      list(kind = "error", text = text, wrapped = text)
    )))
  }
  folder <- tempfile("figures")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  device <- plain_open_device(figure, file.path(folder, "recording"))
  on.exit(plain_close_device(device), add = TRUE, after = FALSE)
  grDevices::dev.control(displaylist = "enable")
  recorder <- plain_recorder(device)
  on.exit(recorder$end(), add = TRUE, after = FALSE)
  for (unit in plain_units(expressions, length(lines))) {
    recorder$add("source", from = unit$from, to = unit$to)
    failure <- plain_run_unit(unit, lines, expressions, recorder, shown)
    if (!is.null(failure)) return(list(failure = failure))
  }
  recorder$collect(unfinished = TRUE)
  items <- recorder$items()
  list(value = plain_draw_plots(items, figure, file.path(folder, "figure")))
}

operations$plain_chunk <- function(directory, lines, figure, shown) {
  reply <- plain_in_directory(directory, plain_run_chunk(unlist(lines), figure, shown))
  c(reply, list(exit = plain_request$exit, codeFiles = take_code_files()))
}
