# `{python}` chunks, which knitr hands to reticulate.

adapt_python <- function() {
  engine <- knitr::knit_engines$get("python")
  knitr::knit_engines$set(python = function(options) {
    is_embedded <- !isFALSE(options$python.reticulate) && !isFALSE(options$eval)
    is_first <- is_embedded && is.null(knitting$has_reticulate)
    if (is_first && requireNamespace("reticulate", quietly = TRUE)) {
      knitting$has_reticulate <- TRUE
      as_baseline(unobserved(adapt_reticulate()))
    }
    if (is_embedded && any(grepl("seed[(] *[^) ]", options$code))) knitting$seeds_python <- TRUE
    engine(options)
  })
}

adapt_reticulate <- function() {
  if (reticulate::py_available()) stream_python() else setHook("reticulate.onPyInit", stream_python)
  figure_path <- asNamespace("reticulate")$eng_python_knit_figure_path
  if (is.null(figure_path)) return()
  # Some versions make the figure's folder under `base.dir`, then save from the working directory.
  replace_function("reticulate", "eng_python_knit_figure_path", function(...) {
    path <- figure_path(...)
    folder <- knitr::opts_knit$get("base.dir")
    is_pending <- is.character(path) && length(path) == 1 && identical(folder, knitting$figures)
    if (!is_pending || xfun::is_abs_path(path)) return(path)
    knitting$python_figures <- c(knitting$python_figures, path)
    paste0(folder, "/", path)
  })
  measure_pending_figures()
}

# knitr reads an image for its width, from where the link points.
measure_pending_figures <- function() {
  if (is.null(knitr_internal("raster_dpi_width"))) return()
  before_function("knitr", "raster_dpi_width", function(frame) {
    if (isTRUE(frame$path %in% knitting$python_figures)) {
      frame$path <- paste0(knitting$figures, "/", frame$path)
    }
  })
}

# What python.py defines. A scope of its own keeps those names out of the notebook's Python.
python_scope <- function() {
  if (is.null(knitting$python_scope)) {
    scope <- reticulate::dict()
    code <- paste(readLines(file.path(r_directory, "knitr", "python.py")), collapse = "\n")
    reticulate::import_builtins()$exec(code, scope)
    knitting$python_scope <- scope
  }
  knitting$python_scope
}

python_drew_unseeded <- function() {
  isTRUE(reticulate::py_to_r(python_scope()["drew_unseeded"](isTRUE(knitting$seeds_python))))
}

stream_python <- function() {
  unobserved({
    scope <- python_scope()
    module <- tryCatch(reticulate::import("rpytools.output"), error = function(condition) NULL)
    if (!reticulate::py_to_r(scope["stream_captured"](module))) {
      lack <- describe_lack("reticulate", "rpytools.output.StringIO")
      warning(lack, ", so Python that prints without end is not stopped", call. = FALSE)
    }
  })
}

# reticulate runs a chunk one statement at a time, and Python counts lines within the statement.
locate_python <- function(functions) {
  if (!isNamespaceLoaded("reticulate")) return(NULL)
  depth <- Position(function(fun) identical(fun, reticulate::eng_python), functions, right = TRUE)
  if (is.na(depth)) return(NULL)
  frame <- sys.frame(depth)
  exception <- attr(reticulate::py_last_error(), "exception")
  line <- if (!is.null(frame[["range"]])) {
    frame[["range"]][1] + (line_in_statement(exception) %||% 1) - 1
  } else if (inherits(frame[["parsed"]], "error")) {
    python_attribute(exception, "lineno")
  }
  if (!is.null(line)) list(code = frame$options$code, line = line, depth = depth)
}

line_in_statement <- function(exception) {
  python_attribute(python_attribute(exception, "__traceback__"), "tb_lineno")
}

python_attribute <- function(object, name) {
  if (is.null(object) || !reticulate::py_has_attr(object, name)) return(NULL)
  reticulate::py_to_r(reticulate::py_get_attr(object, name))
}
