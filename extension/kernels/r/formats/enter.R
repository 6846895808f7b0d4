# Sets knitr up for a format. `render()` does that itself, and is stopped where it would knit.

rendering <- new.env()

# knitr reads these only for a figure.
figure_options <- "^(fig[.]|out[.](width|height|extra)$|dev([.]args)?$|dpi$|crop$)"

enter_render <- function(format, request, file, scratch) {
  set_up <- with_overrides(rmarkdown::render, list(
    on.exit = function(...) NULL,
    # The editor's text may not be saved, and `knitr_begin` makes the parameters.
    read_utf8 = function(...) as.character(request$frontMatter),
    knit_params_get = function(...) NULL,
    # For a name with a space, it would copy the notebook.
    .shell_chars_regex = "^$"
  ))
  format$intermediates_generator <- NULL
  knit <- knitr::knit
  replace_function("knitr", "knit", function(...) invokeRestart("entered_render"))
  on.exit(replace_function("knitr", "knit", knit))
  withRestarts(
    set_up(file, format, intermediates_dir = scratch, envir = new.env(), quiet = TRUE),
    entered_render = function() NULL
  )
}

# NULL where the format cannot be had. The build then says why, and chunks still run.
enter_format <- function(request, file, scratch) {
  knitr::render_markdown()
  before <- knitr_settings()
  chosen <- tryCatch(
    {
      chosen <- choose_format(request)
      if (!is.null(chosen$format)) enter_render(chosen$format, request, file, scratch)
      chosen
    },
    error = function(condition) {
      loss <- paste0("the output format is not used: ", conditionMessage(condition))
      knitting$lacks <- c(knitting$lacks, loss)
      Map(function(id, values) knitr_internal(id)$restore(values), names(before), before)
      NULL
    }
  )
  rendering$before <- before
  rendering$chosen <- chosen
  if (!is.null(chosen$format)) chosen
}

knitr_settings <- function() {
  ids <- c("opts_chunk", "opts_knit", "knit_hooks", "opts_hooks", "opts_template")
  sapply(ids, function(id) knitr_internal(id)$get(), simplify = FALSE)
}

# Notes what the format has changed, by what it can bear on; see cache/formatFacts.ts. Its plain
# chunk options leave the baseline and are given back, to be set as a notebook would set them.
take_format_options <- function() {
  changed <- Map(function(before, after) {
    is_same <- function(name) identical(before[[name]], after[[name]], ignore.environment = TRUE)
    after[sort(Filter(Negate(is_same), as.character(names(after))), method = "radix")]
  }, rendering$before, knitr_settings())
  # A page's figures go where Selvage puts them, and knitr's cache is never used.
  unused <- c("cache.path", if (rendering$chosen$extension == "html") "fig.path")
  chunk <- changed$opts_chunk[!names(changed$opts_chunk) %in% unused]
  is_figures <- grepl(figure_options, names(chunk))
  draws <- names(changed$knit_hooks) %in% c("plot", "crop")
  apart <- c("rmarkdown.pandoc.args", "root.dir")
  df_print <- rendering$chosen$format$df_print
  as_text <- function(value) if (length(unlist(value))) paste(deparse(value), collapse = "\n")
  rendering$facts <- list(
    hooks = as_text(c(changed$knit_hooks[!draws], changed$opts_hooks, changed$opts_template)),
    plotHooks = as_text(changed$knit_hooks[draws]),
    target = as_text(list(
      chunk[is_figures], changed$opts_knit[!names(changed$opts_knit) %in% apart],
      as.character(rmarkdown::pandoc_version())
    )),
    arguments = as_text(changed$opts_knit$rmarkdown.pandoc.args),
    dfPrint = if (!identical(df_print, "default")) as_text(df_print)
  )
  plain <- chunk[!is_figures]
  for (name in names(plain)) {
    earlier <- boxed(rendering$before$opts_chunk, name)
    if (length(earlier)) knitr::opts_chunk$set(named_box(name, earlier))
    else knitr::opts_chunk$delete(name)
  }
  plain
}

describe_format <- function() c(rendering$facts, list(missing = rendering$chosen$missing))
