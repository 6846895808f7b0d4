# Reads known_packages.dcf, which explains its fields.

known_packages <- local({
  lines <- readLines(file.path(r_directory, "track", "known_packages.dcf"))
  # Older versions of R take no comments.
  rows <- textConnection(lines[!startsWith(lines, "#")])
  on.exit(close(rows))
  read.dcf(rows)
})

# The words in a field, of some packages or of all.
known_words <- function(field, packages = known_packages[, "Package"]) {
  texts <- known_packages[known_packages[, "Package"] %in% packages, field]
  as.character(unlist(strsplit(texts[!is.na(texts)], "[[:space:]]+")))
}

# For a field of `name=value`.
known_pairs <- function(...) {
  words <- known_words(...)
  structure(as.list(sub(".*=", "", words)), names = sub("=.*", "", words))
}

packages_with <- function(trait) {
  known_packages[grepl(trait, known_packages[, "Traits"], fixed = TRUE), "Package"]
}

self_timing_packages <- c("knitr", packages_with("self-timing"))
stateless_packages <- c(r_packages, knitting_packages, packages_with("stateless"))
busy_packages <- packages_with("busy")
routine_uses <- known_pairs("Routines")
steady_package_functions <- known_words("Steady")
unwatched_bindings <- known_words("Unwatched")
dispensable_attributes <- known_words("Dispensable")

watch_known_package <- function(package) {
  if (!package %in% known_packages[, "Package"]) return()
  hooks <- known_pairs("Hooks", package)
  lapply(names(hooks), function(name) watch_hazard(package, name, hooks[[name]]))
  for (watcher in known_words("Watcher", package)) private[[watcher]]()
}

# A table's parsing problems lie behind a pointer, which a restored table does without.
watch_problems <- function() {
  watch("vroom", "problems", function() note_hazard("looks-back", "problems"))
}

watch_targets <- function() {
  watch("targets", "tar_read_inner", function(name, path_store) {
    journal$targets <- c(journal$targets, list(list(name = name, path = full_path(path_store))))
  })
}

watch_last_plot <- function() {
  watch("ggplot2", "set_last_plot", function() journal$has_plot <- TRUE)
  watch("ggplot2", c("last_plot", "get_last_plot"), optional = "get_last_plot", function() {
    if (is.null(journal$has_plot)) note_hazard("last-plot")
  })
}
