# Lists what a chunk shows, piece by piece, as knitr turns each piece into Markdown.

add_item <- function(kind, text, ...) {
  text <- paste(text, collapse = "")
  if (nzchar(trimws(text))) {
    knitting$items[[length(knitting$items) + 1]] <- list(kind = kind, text = text, ...)
  }
}

add_text_item <- function(text, options) {
  if (identical(options$results, "asis")) return(add_item("markdown", text))
  table <- Find(function(table) identical(table$text, text), knitting$tables)$table
  add_item(if (is.null(table)) "text" else "table", text, table = table)
}

note_piece <- function(piece, options, markdown) {
  kinds <- intersect(class(piece), c("error", "warning", "message"))
  if (length(kinds)) {
    add_item(kinds[1], if (is.list(piece)) piece$message else conditionMessage(piece))
  } else if (is.character(piece) && !is.object(piece)) {
    add_text_item(piece, options)
  } else if (!inherits(piece, "source")) {
    add_item(if (is_figure(piece)) "figure" else "markdown", unlist(markdown))
  }
}

# Other engines save a figure themselves, and give its path.
is_figure <- function(piece) {
  if (!inherits(piece, "knit_image_paths")) return(inherits(piece, "recordedplot"))
  all(unobserved(file.exists(file.path(knitting$figures, piece))))
}

# Whether knitr is at the pieces of the chunk itself, and not within one of them.
is_listing <- function(options) {
  is.null(knitting$position) && !isTRUE(knitting$is_in_piece) && isTRUE(options$include)
}

within_piece <- function(code) {
  knitting$is_in_piece <- TRUE
  on.exit(knitting$is_in_piece <- FALSE)
  code
}

collect_items <- function() {
  sew <- knitr::sew
  # It lives in knitr's namespace, since R files a generic's methods where the generic lives.
  listing_sew <- eval(envir = asNamespace("knitr"), bquote(function(x, options = list(), ...) {
    if (inherits(x, "list") || !.(is_listing)(options)) return(.(sew)(x, options, ...))
    markdown <- .(within_piece)(.(sew)(x, options, ...))
    .(note_piece)(x, options, markdown)
    markdown
  }))
  replace_function("knitr", "sew", listing_sew)
  engine_output <- knitr::engine_output
  replace_function("knitr", "engine_output", function(options, code, out, extra = NULL) {
    if (!missing(code) && is_listing(options) && tolower(options$engine) != "node") {
      if (!identical(options$results, "hide")) add_text_item(paste(out, collapse = "\n"), options)
      add_item("markdown", paste(extra, collapse = "\n"))
    }
    if (missing(code)) return(engine_output(options, out = out, extra = extra))
    engine_output(options, code, out, extra)
  })
}

# Pairs each printed data frame with the text that it printed.
follow_tables <- function(handler) {
  show <- handler$value
  if (length(formals(show)) != 2) return(handler)
  table <- NULL
  note <- function(x, visible, shown) {
    if (visible && inherits(x, "data.frame")) note_each(journal$format, "df_print")
    table <<- if (visible && !inherits(shown, c("knit_asis", "failed"))) table_preview(x)
    if (!visible || !inherits(shown, c("knit_asis", "knit_image_paths"))) return()
    knitting$has_markup <- TRUE
    # A method for `knit_print` is handed the chunk's options.
    is_knitrs <- inherits(x, c("knitr_kable", "knit_asis", "knit_image_paths"))
    if (!is_knitrs) note_each(journal$chunk_options, "*")
  }
  # On its way out, since a wrapper would appear in backtraces.
  shown <- call("returnValue", structure(list(), class = "failed"))
  noting <- as.call(c(note, lapply(names(formals(show)), as.name), shown))
  body(show) <- call("{", call("on.exit", noting, add = TRUE), body(show))
  handler$value <- show
  handler$text <- function(text) {
    pair <- if (!is.null(table)) list(list(text = text, table = table))
    knitting$tables <- c(knitting$tables, pair)
    table <<- NULL
    text
  }
  handler
}

# What the block has asked the document to include, such as scripts or LaTeX packages.
take_meta <- function() {
  meta <- knitr_internal(".knitEnv")$meta
  lapply(unname(meta[seq_along(meta) > knitting$meta_count]), function(item) {
    is_local <- inherits(item, "html_dependency") && is.null(item$package)
    if (is_local && !is.null(item$src$file)) item$src$file <- absolute_path(item$src$file)
    item
  })
}

# The scripts and styles that the block's HTML needs.
describe_html_dependencies <- function(meta) {
  lapply(Filter(function(item) inherits(item, "html_dependency"), meta), function(item) {
    folder <- item$src$file
    if (!is.null(folder) && !is.null(item$package)) {
      folder <- system.file(folder, package = item$package)
    }
    scripts <- if (is.null(names(item$script))) item$script else list(item$script)
    list(
      name = item$name, version = as.character(item$version),
      directory = if (!is.null(folder)) absolute_path(folder), address = item$src$href,
      scripts = lapply(unname(scripts), function(script) as.list(script)$src %||% script),
      stylesheets = as.list(unname(item$stylesheet)), head = paste(item$head, collapse = "\n"),
      isListed = isFALSE(item$all_files) && is.null(item$attachment)
    )
  })
}
