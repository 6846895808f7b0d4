# The few places where a knit under Selvage is wired differently. None changes what it writes.

adapt_knitr <- function() {
  stream_printed_text()
  stream_engines()
  adapt_python()
  follow_nested_knits()
  knitr::knit_hooks$set(evaluate = evaluate_and_follow)
  knitr::knit_engines$set(node = node_engine)
  read_code_through_host()
  accept_pending_figures()
  record_without_saving()
  # knitr's own cache can serve old results, so `cache = TRUE` must not reach it.
  fix_options <- knitr_internal("fix_options")
  replace_function("knitr", "fix_options", function(options) {
    knitting$chunks[[length(knitting$chunks) + 1]] <- trace_chunk(options)
    options$cache <- FALSE
    fix_options(options)
  })
  if (tracker$is_on) {
    watch_labels()
    watch_chunk_options()
    watch_knit_options()
    collect_items()
    follow_saved_plots()
    watch_looks()
    track_carried_state()
  }
}

# What knitr carries from one chunk to the next, outside its documented settings.
track_carried_state <- function() {
  # Whether `hook_purl` has begun its script.
  state <- knitr_internal(".knitEnv")
  add_environment_home("state/knitr/purl", state, names = intersect("tangle.start", names(state)))
  # Only an R chunk resets the count that numbers figures.
  counter <- knitr_internal("plot_counter")
  if (is.function(counter) && is.numeric(environment(counter)$n)) {
    add_environment_home("state/knitr/plots", environment(counter), names = "n")
  } else {
    note_lack("knitr", "plot_counter", "no chunk is cached", blinds_cache = TRUE)
  }
}

trace_chunk <- function(options) {
  cache <- options[["cache"]]
  list(
    code = paste(options[["code"]], collapse = "\n"),
    engine = tolower(options[["engine"]]),
    isEvaluated = !isFALSE(options[["eval"]]),
    toleratesErrors = !isFALSE(options[["error"]]),
    isCacheOff = !inherits(cache, "AsIs") && isTRUE(all(cache == 0)),
    isCacheOn = isTRUE(all(cache > 0))
  )
}

# Notes whose code a step fetches: by `ref.label`, `<<label>>`, or all of them at once.
watch_labels <- function() {
  store <- knitr::knit_code
  get <- store$get
  store$get <- function(name, ...) {
    if (!missing(name)) {
      note_each(journal$labels, name)
      return(get(name, ...))
    }
    if (!journal$is_open) return(get(...))
    # These two fetch the whole list, but look up only the labels that they have in hand.
    parsers <- lapply(c("parse_block", "parse_chunk"), knitr_internal)
    if (is_one_of(caller_of(environment()), parsers)) {
      note_each(journal$labels, c(parent.frame()[["label"]], parent.frame()[["labels"]]))
    } else if (!is_one_of(caller_of(environment()), list(knitr::knit))) {
      journal$lists_labels <- TRUE
    }
    get(...)
  }
  replace_function("knitr", "knit_code", store)
}

# Notes which of the chunk's options its code asks for. "*" stands for all.
watch_chunk_options <- function() {
  lapply(c("opts_current", "opts_chunk"), function(id) {
    store <- knitr_internal(id)
    get <- store$get
    store$get <- function(name, ...) {
      if (!is.null(knitting$position)) {
        note_each(journal$chunk_options, if (missing(name)) "*" else name)
      }
      get(name, ...)
    }
    replace_function("knitr", id, store)
  })
}

# evaluate hands over printed text only after each top-level expression, so tee its sink to the
# console. A nested sink must not be teed: it would repeat its text in the chunk around it.
stream_printed_text <- function() {
  teeing_sink <- function(file = NULL, ..., split = FALSE) {
    sink(file, ..., split = split || (!is.null(file) && sink.number() == 0))
  }
  names <- c("watchout", "local_persistent_sink_connection")
  functions <- mget(names, asNamespace("evaluate"), ifnotfound = list(NULL))
  sinkers <- Filter(function(fun) is.function(fun) && "sink" %in% all.names(body(fun)), functions)
  if (!length(sinkers)) {
    loss <- "text is not shown as it comes, and a chunk that prints without end is not stopped"
    note_lack("evaluate", paste("the sink of", paste(names, collapse = " or ")), loss)
  }
  for (name in names(sinkers)) {
    fun <- sinkers[[name]]
    # With its byte code, or R would compile it again in the first chunk.
    code <- .Internal(bodyCode(fun))
    replace_function("evaluate", name, with_overrides(fun, list(sink = teeing_sink), code))
  }
}

# Keeps `knitting$position` at the expression under way, and streams messages and warnings.
evaluate_and_follow <- function(input, ..., output_handler = evaluate::new_output_handler()) {
  outer <- knitting$position
  on.exit(knitting$position <- outer)
  knitting$position <- list(code = input, depth = sys.nframe())
  next_line <- 1
  output_handler$source <- function(source) {
    knitting$position$line <- next_line
    next_line <<- next_line + count_lines(source$src)
    source
  }
  output_handler$message <- function(condition) to_console(conditionMessage(condition))
  output_handler$warning <- function(condition) {
    to_console(paste0("Warning: ", conditionMessage(condition), "\n"))
  }
  count_plot <- plot_counter()
  output_handler$graphics <- function(plot) {
    count_plot()
    plot
  }
  if (tracker$is_on && is.null(outer)) output_handler <- follow_tables(output_handler)
  output_handler$value <- with_short_backtrace(output_handler$value)
  plan <- knitting$plan
  knitting$plan <- NULL
  if (is.null(plan)) return(evaluate::evaluate(input, ..., output_handler = output_handler))
  evaluate_planned(plan, input, output_handler, function(input, output_handler) {
    evaluate::evaluate(input, ..., output_handler = output_handler)
  })
}

# rlang starts a backtrace at the notebook's own code. An error in printing a value has no such
# frame, so its backtrace would show all of Selvage's.
with_short_backtrace <- function(show) {
  start <- quote({
    outer_top <- options(rlang_trace_top_env = environment())
    on.exit(options(outer_top))
  })
  body(show) <- call("{", start, body(show))
  show
}

# The host decodes scripts and children, and knows their unsaved text.
read_code_through_host <- function() {
  read_utf8 <- xfun::read_utf8
  replace_function("xfun", "read_utf8", function(con, ...) {
    is_code <- reads_code(caller_of(environment()), parent.frame())
    if (!is_code || !is.character(con) || length(con) != 1 || !unobserved(file.exists(con))) {
      return(read_utf8(con, ...))
    }
    note_code_file(con)
    as.character(ask_host("lines", full_path(con)))
  })
}

reads_code <- function(caller, frame) {
  # Another document is an input like any other, and may be one that the chunk has just written.
  if (identical(caller, knitr::knit)) return(!is_own_document(frame))
  identical(caller, knitr::read_chunk) || any(vapply(sys.calls(), is_call_to, NA, "get_code"))
}

# Figures wait in a scratch folder until the run has succeeded, where knitr would not find them.
accept_pending_figures <- function() {
  before_function("knitr", "include_graphics", function(frame) {
    path <- frame$path
    if (!is.character(path)) {
      return()
    }
    if (isTRUE(rendering$is_document)) frame$path <- path <- keep_temporary_images(path)
    # A link is relative to the document, wherever the figure waits; see knitr_python.R.
    scratch <- paste0(knitting$figures, "/")
    is_waiting <- which(startsWith(path, scratch))
    path[is_waiting] <- substring(path[is_waiting], nchar(scratch) + 1)
    if (length(is_waiting)) frame$path <- path
    # A cached chunk's figures are not there either.
    folder <- knitr::opts_chunk$get("fig.path")
    pending <- file.exists(file.path(knitr::opts_knit$get("base.dir"), path)) |
      (tracker$is_on & nzchar(folder) & startsWith(path, folder) & grepl("-[0-9]+[.]\\w+$", path))
    if (any(pending) && all(pending | file.exists(path))) frame$error <- FALSE
  })
}

# R's temporary folder is gone by the time that the document is made, so they become figures.
keep_temporary_images <- function(paths) {
  unobserved(for (index in which(is_in_temporary(paths) & file.exists(paths))) {
    knitting$included <- (knitting$included %||% 0) + 1
    number <- paste0("included-", knitting$included)
    figure <- knitr::fig_path(sub(".*[.]", "", paths[index]), number = number)
    file <- file.path(knitting$figures, figure)
    dir.create(dirname(file), showWarnings = FALSE, recursive = TRUE)
    if (file.copy(paths[index], file, overwrite = TRUE)) paths[index] <- figure
  })
  paths
}

# knitr records a chunk's plots on a device whose file it then deletes, and compressing that file
# takes longer than most plots. Cairo's own writer gives up at once when its file is a folder.
record_without_saving <- function() {
  open_device <- knitr_internal("chunk_device")
  arguments <- if (is.function(open_device)) names(formals(open_device))
  if (!identical(arguments, c("options", "record", "tmp"))) return()
  replace_function("knitr", "chunk_device", function(options, record = TRUE, tmp = tempfile()) {
    is_plain <- identical(options[["dev"]], "png") && is.null(options[["dev.args"]]) &&
      identical(getOption("bitmapType"), "cairo") && capabilities("cairo")
    if (!is_plain) return(open_device(options, record, tmp))
    options$dev.args <- list(type = "cairo-png")
    unobserved(open_device(options, record, tempdir()))
  })
}

node_engine <- function(options) {
  result <- if (!isFALSE(options$eval)) ask_host("node", paste(options$code, collapse = "\n"))
  outputs <- result$outputs
  if (!is.null(result$error)) {
    if (!options$error || !options$include) {
      position <- list(code = options$code, line = result$error$line)
      stop(errorCondition(result$error$message, position = position))
    }
    outputs <- c(outputs, list(list(kind = "text", text = result$error$message)))
  }
  hidden <- c(
    if (identical(options$results, "hide")) c("text", "markdown"),
    if (isFALSE(options$warning)) "warning"
  )
  shown <- lapply(outputs, function(output) {
    if (output$kind %in% hidden) {
      return(NULL)
    }
    text <- sub("([^\n])$", "\\1\n", output$text)
    if (output$kind != "markdown") return(knitr::sew(text, options))
    if (options$include) add_item("markdown", text)
    paste0("\n", text)
  })
  knitr::engine_output(options, options$code, "", unlist(shown))
}
