# Runs part of a chunk, and keeps what each statement showed, so that the chunk can be shown again
# without running. `StatementPlan` in kernels/kernel.ts describes the plan.

# A pause costs saving what the statements have made, so it must be worth it.
seconds_before_pause <- 1
bytes_per_second <- 1e8

largest_shown <- 2^20

count_lines <- function(source) 1 + nchar(gsub("[^\n]", "", sub("\n$", "", source)))

# `evaluate(input, handler)` is the real one.
evaluate_planned <- function(plan, input, handler, evaluate) {
  if (!identical(paste(input, collapse = "\n"), plan$code)) {
    return(if (plan$from > 0) list() else evaluate(input, handler))
  }
  starts <- c(unlist(plan$lines), Inf)
  skipped <- if (plan$from > 0) min(starts[plan$from + 1] - 1, length(input)) else 0
  earlier <- if (skipped > 0) recall_statements(plan, input, skipped)
  part <- knitting$part <- list2env(list(plan = plan, to = length(plan$lines)))
  part$code <- input[seq_along(input) > skipped]
  if (skipped == length(input)) return(earlier)
  # Comments in their place keep the numbers of the lines.
  padded <- if (skipped > 0) replace(input, seq_len(skipped), "#") else input
  if (plan$mayPause) handler <- with_pauses(handler, part, starts)
  part$results <- withRestarts(evaluate(padded, handler), pause_chunk = identity)
  if (part$to == length(plan$lines)) {
    if (skipped == 0) return(part$results)
    return(c(earlier, part$results[rows_of(part$results) > skipped]))
  }
  part$code <- part$code[seq_len(starts[part$to + 1] - 1 - skipped)]
  list()
}

# For each result, the line on which the source before it starts.
rows_of <- function(results) {
  is_source <- vapply(results, inherits, NA, "source")
  sizes <- count_lines(vapply(results[is_source], function(row) paste(row$src, collapse = ""), ""))
  (cumsum(sizes) - sizes + 1)[cumsum(is_source)]
}

# evaluate gives nothing back when it is left early, so this gathers the results as they come.
with_pauses <- function(handler, part, starts) {
  results <- list()
  started <- proc.time()[[3]]
  first <- NULL
  gather <- function(inner) {
    force(inner)
    function(result) {
      results[[length(results) + 1]] <<- result
      inner(result)
    }
  }
  kinds <- c("text", "message", "warning", "error", "graphics")
  handler[kinds] <- lapply(handler[kinds], gather)
  note_source <- handler$source
  handler$source <- function(source) {
    shown <- note_source(source)
    done <- match(knitting$position$line, starts) - 1
    if (isTRUE(done == part$plan$from) && done + 1 < part$to) first <<- surroundings()
    is_due <- function() is_pause_due(part$plan, done, started, first, results)
    if (isTRUE(done > part$plan$from) && unobserved(isTRUE(guarded(is_due())))) {
      part$to <- done
      invokeRestart("pause_chunk", results)
    }
    results[[length(results) + 1]] <<- source
    shown
  }
  handler
}

# What knitr sets up once for a chunk, and would set up anew for its rest.
surroundings <- function() {
  stores <- c("opts_chunk", "opts_knit", "opts_hooks", "opts_template", "knit_hooks", "knit_code")
  list(
    lapply(stores, function(store) environment(knitr_internal(store)$merge)$defaults),
    getwd(), sink.number(), length(getAllConnections()), baseenv()$.Devices,
    length(knitting$chunks), knitr_internal(".knitEnv")$terminate
  )
}

is_pause_due <- function(plan, done, started, first, results) {
  seconds <- proc.time()[[3]] - started - seconds_before_pause
  is_asked <- any(done %in% unlist(plan$pauses), journal$has_looked)
  if (!is_asked && seconds < 0 || !identical(first, surroundings())) return(FALSE)
  if (!plan$isHidden && (!can_be_kept(results) || has_loose_ends())) return(FALSE)
  changed <- Filter(Negate(is_armed), setdiff(names(globalenv()), names(unmanaged)))
  is_asked || utils::object.size(mget(changed, globalenv())) < (seconds + 1) * bytes_per_second
}

can_be_kept <- function(results) {
  shown <- Filter(function(result) !inherits(result, "source"), results)
  !any(vapply(lapply(shown, storable), is.null, NA)) &&
    utils::object.size(shown) < largest_shown / 2
}

# Whether the statements so far have begun something that the rest may go on with.
has_loose_ends <- function() {
  has_changed <- function(entry) !identical(entry$before, file_signature(entry$path))
  files <- Filter(function(entry) !entry$isLoading, as.list(journal$files, all.names = TRUE))
  flags <- c(
    journal$draws, journal$has_effect, journal$loads_library, journal$has_looked,
    knitting$has_markup
  )
  any(flags) || any(vapply(files, has_changed, NA)) || leaves_temporary() ||
    !is.null(knitr::opts_current$get("R.options"))
}

# NULL for what cannot be shown again in another process.
storable <- function(result) {
  if (inherits(result, "recordedplot")) {
    number <- Position(function(saved) identical(saved, result), knitting$saved_plots)
    return(structure(list(list(number)), class = c("selvage_plot", "recordedplot")))
  }
  known <- c("knit_asis", "knit_asis_htmlwidget", "knit_image_paths")
  if (is.character(result)) return(if (all(oldClass(result) %in% known)) result)
  if (inherits(result, "message")) return(simpleMessage(conditionMessage(result)))
  if (!inherits(result, "warning") || !identical(conditionMessage(result), result$message)) {
    return(NULL)
  }
  if (utils::object.size(result$call) < largest_shown) simpleWarning(result$message, result$call)
}

describe_part <- function() {
  part <- knitting$part
  if (is.null(part)) return(NULL)
  knitting$chunks[[1]]$code <- paste(part$code, collapse = "\n")
  list(
    to = part$to, hasFailed = knitting$lacks_figure,
    shown = if (!is.null(part$results)) unobserved(guarded(pack_results(part)))
  )
}

pack_results <- function(part) {
  if (isTRUE(journal$has_looked)) return(NULL)
  rows <- rows_of(part$results)
  starts <- unlist(part$plan$lines)[(part$plan$from + 1):part$to]
  if (!all(starts %in% rows) || length(knitting$chunks) > 1) return(NULL)
  is_shown <- !vapply(part$results, inherits, NA, "source")
  pieces <- lapply(part$results[is_shown], storable)
  if (any(vapply(pieces, is.null, NA))) return(NULL)
  # One that comes after the last comment has no statement.
  statements <- match(rows[is_shown], starts)
  # knitr drops a plot that a later one includes.
  is_dropped <- function(piece) inherits(piece, "selvage_plot") && is.na(piece[[1]][[1]])
  kept <- !vapply(pieces, is_dropped, NA)
  packed <- list(pieces = pieces[kept], statements = statements[kept], tables = knitting$tables)
  bytes <- serialize(packed, NULL, version = 2)
  if (length(bytes) < largest_shown) bytes
}

# What evaluate would give for the first lines: their present text, and their earlier results.
recall_statements <- function(plan, input, lines) {
  pieces <- list()
  statements <- numeric()
  for (earlier in plan$shown) {
    packed <- unserialize(earlier$bytes)
    pieces <- c(pieces, packed$pieces)
    statements <- c(statements, packed$statements + earlier$from)
    knitting$tables <- c(knitting$tables, packed$tables)
  }
  knitting$stored_figures <- plan$figures
  sources <- lapply(evaluate::parse_all(input)$src, function(text) {
    structure(list(src = text), class = "source")
  })
  rows <- rows_of(sources)
  numbers <- match(rows, unlist(plan$lines))
  shown <- lapply(which(rows <= lines), function(index) {
    c(sources[index], pieces[which(statements == numbers[index])])
  })
  c(unlist(shown, recursive = FALSE), pieces[is.na(statements)])
}

# A plot that is shown again is not drawn again: its file comes from the store.
follow_saved_plots <- function() {
  save_plot <- knitr_internal("save_plot")
  if (!is.function(save_plot) || !all(c("plot", "name", "ext") %in% names(formals(save_plot)))) {
    return(note_lack("knitr", "save_plot", "no chunk is cached", blinds_cache = TRUE))
  }
  replace_function("knitr", "save_plot", function(plot, name, ..., ext) {
    if (inherits(plot, "selvage_plot")) return(unobserved(place_figure(paste0(name, ".", ext))))
    knitting$saved_plots <- c(knitting$saved_plots, list(plot))
    save_plot(plot = plot, name = name, ..., ext = ext)
  })
}

place_figure <- function(path) {
  stored <- knitting$stored_figures[[path]]
  if (is.null(stored)) knitting$lacks_figure <- TRUE
  if (!is.null(stored)) writeBin(stored, file.path(knitting$figures, path))
  path
}
