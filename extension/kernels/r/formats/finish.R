# Has `render()` make the document, from Markdown that is knitted already.
# This runs in an R of its own, in a stand-in for the notebook's folder; see page/format/shadow.ts.

# `page_options` replace those of a format that makes a web page, as in `render_site`.
operations$format_choose <- function(request, directory, page_options) {
  setwd(directory)
  chosen <- choose_format(request, if (identical(request$extension, "html")) page_options)
  if (is.null(request$extension) && identical(chosen$extension, "html")) {
    chosen <- choose_format(request, page_options)
  }
  rendering$chosen <- chosen
  list(name = chosen$name, extension = chosen$extension, missing = chosen$missing)
}

# `meta` holds what each block gave to `knit_meta_add`. Gives the file that was made.
operations$format_finish <- function(file, markdown, meta, output, arguments) {
  format <- rendering$chosen$format
  format$pandoc$args <- c(format$pandoc$args, as.character(arguments))
  setwd(dirname(file))
  # The parameters have been made once, and their code may be slow.
  render <- with_overrides(rmarkdown::render, list(
    knit_params_get = function(...) NULL, pandoc_convert = noting_pandoc()
  ))
  knit <- knitr::knit
  replace_function("knitr", "knit", function(input, output = NULL, ...) {
    # A format may knit something of its own.
    if (!identical(caller_of(environment()), render)) return(knit(input, output, ...))
    writeLines(enc2utf8(markdown), output, sep = "", useBytes = TRUE)
    for (bytes in meta) knitr::knit_meta_add(unserialize(bytes))
    output
  })
  warnings <- character()
  made <- withCallingHandlers(
    render(file, format, output_file = output, envir = new.env(), quiet = TRUE),
    warning = function(condition) {
      warnings <<- c(warnings, conditionMessage(condition))
      tryInvokeRestart("muffleWarning")
    },
    message = function(condition) {
      warnings <<- c(warnings, conditionMessage(condition))
      tryInvokeRestart("muffleMessage")
    },
    # LaTeX's own error comes as a message, and its log goes with the scratch folder.
    error = function(condition) cat(warnings, sep = "\n", file = stderr())
  )
  list(
    file = as.character(made), warnings = as.list(trimws(warnings)),
    keepsFigures = !isTRUE(format$clean_supporting), calls = rendering$calls
  )
}

# What `rmarkdown::render_site` copies, by paths from the site's folder.
operations$site_resources <- function(folder) {
  config <- rmarkdown::site_config(folder)
  as.list(rmarkdown::site_resources(folder, config$include, config$exclude))
}
