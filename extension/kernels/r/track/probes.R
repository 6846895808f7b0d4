# Questions about a file that are not about its content.

# A package that looks at a path is usually about to hand it to compiled code.
weigh <- function(use, asker, path) {
  if (asker$name == "knitr") return("probe")
  is_package <- asker$name != "notebook"
  # R notes the time of each script that it parses.
  if (use == "status" && any(c("srcfile", "parse", "source") %in% asker$via)) return("read")
  answers <- switch(use, status = status_uses(asker$caller), named = NULL, use)
  if (is_loading() || is_in_library(path)) answers <- setdiff(answers, "time")
  c(answers, if (is_package) "named" else "probe")
}

# What `file.info()` gives goes unseen, so the code of the package that asked tells which fields
# count. For the notebook's own code, and where in doubt, all do.
status_uses <- function(caller) {
  if (is.null(caller) || !isNamespace(topenv(environment(caller)))) return(c("time", "access"))
  code <- serialize(body(caller), NULL)
  mentions <- function(...) any(lengths(lapply(c(...), grepRaw, code, fixed = TRUE)) > 0)
  uses <- c(
    if (mentions("time") && !identical(caller, utils::file_test)) "time",
    if (mentions("mode", "permissions")) "access",
    if (mentions("size")) "size",
    if (mentions("isdir", "type")) "exists"
  )
  uses %||% c("time", "access")
}

watch_probes <- function() {
  watch("base", "file.exists", function(...) note_files(plain_dots(...), "probe", parent.frame()))
  watch("base", "dir.exists", function(paths) note_files(paths, "probe", parent.frame()))
  watch("base", "file.info", function(...) note_files(plain_dots(...), "status", parent.frame()))
  watch("base", "file.access", function(names) {
    for (use in c("probe", "access")) note_files(names, use, parent.frame())
  })
  watch("base", "Sys.readlink", function(paths) note_files(paths, "link", parent.frame()))
  watch("base", "path.expand", function(path) note_files(path, "named", parent.frame()))
  watch("base", "normalizePath", function(path) {
    for (use in c("named", "real")) note_files(path, use, parent.frame())
  })
}

# The routines behind these two are in `routine_uses`.
watch_fs <- function() {
  watch("fs", "file_info", function(path) {
    uses <- c("link", unobserved(status_uses(caller_of(parent.frame()))))
    for (use in uses) note_files(path, use, parent.frame())
  })
  watch("fs", "dir_map", function(path, all, recurse) {
    listing <- list(hidden = isTRUE(all), recursive = !isFALSE(recurse))
    note_listing(path, listing, parent.frame())
  })
}
