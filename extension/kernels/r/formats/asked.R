# What a step asks about the output format. One that asks nothing serves every format.

# These are the same in every format.
neutral_knit_options <- c(
  "root.dir", "base.dir", "output.dir", "verbose", "progress", "child", "unnamed.chunk.label"
)

watch_knit_options <- function() {
  store <- knitr::opts_knit
  get <- store$get
  # knitr asks this of every value, and it matters only for one that then gives a figure or markup.
  screenshot_test <- knitr_internal("need_screenshot")
  store$get <- function(name, ...) {
    is_asked <- !is.null(knitting$position) &&
      (missing(name) || !all(name %in% neutral_knit_options)) &&
      !identical(sys.function(sys.parent(2)), screenshot_test)
    if (is_asked) {
      has_arguments <- missing(name) || "rmarkdown.pandoc.args" %in% name
      note_each(journal$format, c("target", if (has_arguments) "arguments"))
    }
    get(name, ...)
  }
  replace_function("knitr", "opts_knit", store)
  # To set what one format has set already is no change, and yet is one in another.
  lapply(c("opts_knit", "opts_chunk"), function(id) {
    store <- knitr_internal(id)
    set <- store$set
    store$set <- function(...) {
      if (!is.null(knitting$position)) note_each(journal$format, "target")
      set(...)
    }
    replace_function("knitr", id, store)
  })
}

# Makes `rmarkdown::metadata` the front matter, afresh for each step, so that its use is seen.
offer_metadata <- function(...) {
  namespace <- .Internal(getRegisteredNamespace("rmarkdown"))
  if (!isTRUE(rendering$is_document) || is.null(namespace)) return()
  read <- function() {
    note_each(journal$format, "metadata")
    lines <- as.character(rendering$front_matter)
    if (length(lines) > 1) rmarkdown_internal("parse_yaml_front_matter")(lines) else list()
  }
  unobserved({
    attached <- lapply(intersect("package:rmarkdown", search()), as.environment)
    for (home in c(namespace, attached)) {
      unlockBinding("metadata", home)
      delayedAssign("metadata", read(), assign.env = home)
      lockBinding("metadata", home)
    }
  })
}

provide_metadata <- function() {
  rendering$is_document <- TRUE
  setHook(packageEvent("rmarkdown", "onLoad"), offer_metadata)
}
