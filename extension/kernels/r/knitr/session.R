# Real knitr, one block at a time. `knit()` does its own set-up and is kept from undoing it; each
# block then goes through the two steps of knitr's own loop, `split_file` and `process_group`.

knitting <- list2env(list(parsed = list()))

enter_knit <- function(file, scratch) {
  set_up <- with_overrides(knitr::knit, list(
    on.exit = function(...) NULL,
    run_hook = function(...) NULL,
    process_file = function(...) invokeRestart("entered_knit")
  ))
  output <- file.path(scratch, "knit.md")
  withRestarts(
    {
      set_up(file, output, text = c("```{r}", "```"), quiet = TRUE, envir = globalenv())
      refuse_knitr(describe_lack("knitr", "the call to process_file in knit"))
    },
    entered_knit = function() NULL
  )
}

# `before.knit` or `after.knit`, in the versions of knitr that have them.
run_knit_hook <- function(name) {
  hook <- knitr::knit_hooks$get(name)
  if (!is.function(hook) || !any(grepl(name, deparse(body(knitr::knit)), fixed = TRUE))) return()
  directory <- getwd()
  on.exit(setwd(directory))
  tryCatch(
    withCallingHandlers(as_user_code(hook()), warning = show_warning),
    error = function(condition) stop("in the ", name, " hook: ", conditionMessage(condition))
  )
  NULL
}

operations$knitr_hook <- run_knit_hook

define_params <- function(front_matter, overrides) {
  declared <- knitr::knit_params(as.character(front_matter))
  if (!length(declared)) {
    return(invisible())
  }
  values <- lapply(declared, `[[`, "value")
  for (name in names(overrides)) values[name] <- list(yaml::yaml.load(overrides[[name]]))
  assign("params", values, envir = globalenv())
  if (!is.null(rendering$facts)) lockBinding("params", globalenv())
  offer_params_to_purl()
}

# `hook_purl` starts its script with the parameters. They are read only then, so that the cache sees
# which chunk needs them.
offer_params_to_purl <- function() {
  lines <- function() c("params <-", utils::capture.output(dput(get("params", globalenv()))), "")
  delayedAssign("tangle.params", lines(), assign.env = knitr_internal(".knitEnv"))
}

# Gives what this knitr lacks that Selvage can do without.
operations$knitr_start <- function(...) {
  require_internals()
  # A format loads packages, and what one reads as it loads is part of its hash.
  tracker$is_setting_up <- !is.null(list(...)$format)
  own <- as_baseline(unobserved(start_knitr(...)))
  tracker$is_setting_up <- FALSE
  knitr::knit_hooks$set(own$hooks)
  knitr::opts_chunk$set(as.list(own$options))
  as.list(knitting$lacks)
}

# The host runs these only where it has seen them set, and it does not see a package's load hook.
# So they are taken out of the baseline, to be set again.
take_document_hooks <- function() {
  hooks <- knitr::knit_hooks$get()
  defaults <- knitr::knit_hooks$get(default = TRUE)
  is_own <- function(name) !identical(hooks[[name]], defaults[[name]])
  names <- Filter(is_own, intersect(names(hooks), c("text", "document", "after.knit")))
  for (name in names) {
    if (is.null(defaults[[name]])) knitr::knit_hooks$delete(name)
    else knitr::knit_hooks$set(defaults[name])
  }
  hooks[names]
}

start_knitr <- function(file, root_directory, scratch, figures, page_defaults, format) {
  ignore_folder(spellings_of(scratch))
  knitting$figures <- figures
  setwd(dirname(file))
  knitr::opts_chunk$set(error = FALSE)
  # Told apart from a FALSE that the notebook sets, which turns Selvage's cache off.
  knitr::opts_chunk$set(cache = I(FALSE))
  # Newer versions of evaluate would set this in the first chunk.
  if (utils::packageVersion("evaluate") >= "1.0.0" && is.null(getOption("rlang_trace_top_env"))) {
    options(rlang_trace_top_env = globalenv())
  }
  chosen <- if (!is.null(format)) enter_format(format, file, scratch)
  format_options <- if (!is.null(chosen)) take_format_options()
  if (!is.null(page_defaults)) set_page_defaults(page_defaults, chosen)
  knitr::opts_knit$set(base.dir = figures, root.dir = root_directory, warn.uncached.dep = FALSE)
  enter_knit(file, scratch)
  knitting$text_hook <- knitr::knit_hooks$get("text", default = TRUE)
  check_optional_internals()
  adapt_knitr()
  watch_sourcing()
  list(hooks = take_document_hooks(), options = format_options)
}

set_page_defaults <- function(defaults, chosen) {
  if (is.null(chosen)) {
    knitr::opts_chunk$set(defaults)
    knitr::opts_knit$set(rmarkdown.pandoc.to = "html", rmarkdown.version = 2)
    options(htmltools.preserve.raw = TRUE)
  } else if (chosen$extension == "html") {
    knitr::opts_chunk$set(defaults["fig.path"])
  }
  provide_metadata()
  refuse_input()
}

operations$knitr_begin <- function(front_matter, params, seed, knit_directory) {
  knitr_internal("in_dir")(knit_directory, as_user_code(define_params(front_matter, params)))
  set.seed(seed)
  NULL
}

split_block <- function(lines, index) {
  lines <- as.character(lines)
  split_file <- knitr_internal("split_file")
  # knitr does not match the fences of a chunk on its first line, and fails if it holds a header.
  is_header <- grepl(knitr::knit_patterns$get("chunk.begin"), lines)
  needs_lead <- is_header[1] && (index > 1 || sum(is_header) > 1)
  if (needs_lead) split_file(c("", lines))[-1] else split_file(lines)
}

# Parses a block, and gives what that added to knitr's tables: its code, and its count of labels.
parse_one_block <- function(lines, index) {
  patterns <- knitr::knit_patterns$get()
  if (!any(grepl(patterns$chunk.begin, lines))) {
    # Most prose holds no code and is never run, so it is parsed on demand.
    parse <- function() unobserved(knitr_internal("split_file")(lines, patterns = patterns))
    return(list(groups = parse, from = 0, to = 0))
  }
  known <- names(knitr::knit_code$get())
  counted <- label_counter()$n
  groups <- tryCatch(
    suppressMessages(suppressWarnings(split_block(lines, index))),
    error = conditionMessage
  )
  code <- knitr::knit_code$get()
  added <- code[!names(code) %in% known]
  list(groups = groups, code = added, from = counted, to = label_counter()$n)
}

# After an edit, most blocks are as they were, and parsing is most of the time of a short run.
parse_blocks <- function(blocks) {
  knitr::knit_code$restore()
  knitr_internal("chunk_counter")(reset = TRUE)
  assign("labels", NULL, envir = knitr_internal(".knitEnv"))
  texts <- paste(seq_along(blocks) == 1, as.character(blocks))
  earlier <- knitting$parsed[match(texts, names(knitting$parsed))]
  counter <- label_counter()
  code <- list()
  parsed <- lapply(seq_along(blocks), function(index) {
    block <- earlier[[index]]
    is_free <- !length(block$code) || !any(names(code) %in% names(block$code))
    is_same <- !is.null(block) && !is.character(block$groups) && is_free &&
      (block$from == block$to || block$from == counter$n)
    if (is_same) {
      counter$n <- counter$n + block$to - block$from
    } else {
      knitr::knit_code$restore(code)
      block <- parse_one_block(strsplit(blocks[[index]], "\n", fixed = TRUE)[[1]], index)
    }
    if (length(block$code)) code <<- c(code, block$code)
    block
  })
  knitr::knit_code$restore(code)
  knitting$parsed <- structure(parsed, names = texts)
  knitting$groups <- lapply(parsed, `[[`, "groups")
}

# Each line of a block ends in a newline. Gives, for each block, why knitr cannot read it, or NULL.
operations$knitr_load <- function(blocks, front_matter) {
  rendering$front_matter <- front_matter
  renew_home("code", unobserved(parse_blocks(blocks)))
  knitting$unnamed <- label_counter()$n
  lapply(knitting$groups, function(groups) if (is.character(groups)) groups)
}

set_numbering <- function(numbering) {
  call_inline <- knitr_internal("call_inline")
  counts_prose <- !is.null(call_inline) && "unnamed_chunk" %in% all.names(body(call_inline))
  count <- knitting$unnamed + numbering$unnamed + counts_prose * numbering$skippedProse
  assign("n", as.integer(count), envir = label_counter())
}

inline_separator <- "\037"

# Leaves only the inline code of a prose block, so that its results can be told apart.
strip_prose <- function(group) {
  places <- 2 * seq_along(group$code) - 1
  group$input <- strrep(paste0("x", inline_separator), length(places))
  group$location[] <- c(places, places)
  group
}

# Outside a chunk's output, R would hold warnings back until it quits.
show_warning <- function(condition) {
  if (getOption("warn") >= 2) {
    return()
  }
  if (getOption("warn") >= 0) cat("Warning:", conditionMessage(condition), "\n", file = stderr())
  tryInvokeRestart("muffleWarning")
}

knit_groups <- function(groups) {
  markdown <- lapply(groups, function(group) as_user_code(knitr_internal("process_group")(group)))
  paste(unlist(markdown), collapse = "\n")
}

# With `inline_count`, the Markdown is the results of that much inline code, where it can be.
operations$knitr_run <- function(index, numbering, inline_count, plan) {
  if (!is.null(numbering)) set_numbering(numbering)
  counted <- label_counter()$n
  knitting$restarts_numbering <- FALSE
  knitting$python_figures <- knitting$saved_plots <- knitting$stored_figures <- NULL
  knitting$part <- knitting$has_markup <- knitting$lacks_figure <- knitting$included <- NULL
  knitting$plan <- plan
  offer_metadata()
  groups <- knitting$groups[[index]]
  if (is.function(groups)) groups <- groups()
  is_stripped <- isTRUE(inline_count > 0) && length(groups) == 1 &&
    length(groups[[1]]$code) == inline_count &&
    identical(knitr::knit_hooks$get("text"), knitting$text_hook)
  if (is_stripped) groups[[1]] <- strip_prose(groups[[1]])
  knitting$chunks <- knitting$items <- knitting$tables <- list()
  knitting$meta_count <- length(knitr_internal(".knitEnv")$meta)
  directory <- getwd()
  on.exit({
    knitting$plan <- knitting$part <- knitting$saved_plots <- NULL
    knitr::knit_exit(NULL, NULL)
    setwd(directory)
  })
  failure <- NULL
  markdown <- tryCatch(
    withCallingHandlers(
      knit_groups(groups),
      warning = show_warning,
      error = function(condition) failure <<- describe_failure(condition)
    ),
    # A stack overflow leaves calling handlers no room.
    error = function(condition) failure <<- failure %||% list(message = conditionMessage(condition))
  )
  exit <- knitr_internal(".knitEnv")$terminate
  meta <- take_meta()
  list(
    markdown = if (is.character(markdown)) markdown,
    failure = if (!is.character(markdown)) failure,
    exit = if (!is.null(exit)) paste(exit, collapse = "\n"),
    codeFiles = take_code_files(),
    isStripped = is_stripped,
    part = if (is.character(markdown)) describe_part(),
    items = knitting$items,
    htmlDependencies = describe_html_dependencies(meta),
    meta = if (length(meta)) serialize(meta, NULL, version = 2),
    trace = list(
      chunks = knitting$chunks, unnamed = label_counter()$n - counted,
      restartsNumbering = knitting$restarts_numbering
    )
  )
}

operations$knitr_assemble <- function(markdown) {
  paste(as_user_code(knitr::knit_hooks$get("document")(as.character(markdown))), collapse = "\n")
}
