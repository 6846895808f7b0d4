# Makes the output format that a notebook names, as `rmarkdown::render` would.
# A `request` is described in formats/request.ts. The working directory is the notebook's.

rmarkdown_internal <- function(name) {
  asNamespace("rmarkdown")[[name]] %||% stop(describe_lack("rmarkdown", name), call. = FALSE)
}

# Gives the first of the request's formats that writes the wanted kind of file, with its `name` and
# `extension`. Otherwise it gives only the package that is `missing`, if that is the cause.
choose_format <- function(request, options = list()) {
  first_wanted <- function() {
    loadNamespace("rmarkdown")
    rmarkdown::find_pandoc(dir = dirname(request$pandoc))
    for (name in request$names) {
      format <- make_format(name, request, options)
      output <- rmarkdown_internal("pandoc_output_file")("a.Rmd", format$pandoc)
      extension <- sub("^a[.]", "", output)
      # Some formats have pandoc write LaTeX, and make the PDF themselves.
      wanted <- c(request$extension, if (identical(request$extension, "pdf")) "tex")
      if (is.null(wanted) || extension %in% wanted) {
        return(list(format = format, name = name, extension = extension))
      }
    }
    list()
  }
  tryCatch(first_wanted(), packageNotFoundError = function(error) list(missing = error$package))
}

make_format <- function(name, request, options) {
  # rmarkdown looks for _site.yml only beside the notebook.
  read_site <- function(...) rmarkdown::site_config(request$site)
  read_settings <- rmarkdown_internal("output_format_from_yaml_front_matter")
  read_settings <- with_overrides(read_settings, list(site_config = read_site))
  settings <- as.list(read_settings(as.character(request$frontMatter), NULL, name)$options)
  if (identical(settings$base_format, workflowr_format)) settings$base_format <- workflowr_html
  maker <- if (name == workflowr_format) workflowr_html else find_format_maker(name)
  known <- names(formals(maker))
  options <- as.list(options)["..." %in% known | names(options) %in% known]
  # github_document's preview is for RStudio's viewer, and would be left lying about.
  if ("html_preview" %in% known && !isTRUE(settings$keep_html)) options$html_preview <- FALSE
  settings[names(options)] <- options
  format <- do.call(maker, settings)
  if (!inherits(format, "rmarkdown_output_format")) stop(name, " is not an output format")
  format
}

find_format_maker <- function(name) {
  parts <- strsplit(name, ":::?")[[1]]
  home <- asNamespace(if (length(parts) > 1) parts[1] else "rmarkdown")
  get0(parts[length(parts)], home, mode = "function") %||% stop("there is no such format")
}

workflowr_format <- "workflowr::wflow_html"

# Selvage makes the report, sets the seed, places figures and lists their versions itself. Without
# those, the format is html_document with two chunk defaults, so it works without the package too.
workflowr_html <- function(...) {
  defaults <- list(comment = NA, fig.align = "center")
  is_installed <- nzchar(system.file(package = "workflowr"))
  if (is_installed) {
    without_report <- list(wflow_pre_knit = NULL, wflow_post_knit = NULL)
    format <- with_overrides(workflowr::wflow_html, without_report)(...)
    format$knitr$knit_hooks[c("plot", "chunk")] <- NULL
    format$knitr$opts_hooks$fig.path <- NULL
  } else {
    format <- rmarkdown::html_document(...)
    format$knitr$opts_chunk[names(defaults)] <- defaults
  }
  format
}
