# Prints "outdated<TAB>name" for those of the named targets that are; or makes them.
wanted <- strsplit(Sys.getenv("SELVAGE_TARGETS"), "\n", fixed = TRUE)[[1]]
if (nzchar(Sys.getenv("SELVAGE_MAKE"))) {
  do.call(targets::tar_make, list(names = bquote(tidyselect::any_of(.(wanted)))))
} else {
  selection <- bquote(tidyselect::any_of(.(wanted)))
  arguments <- list(names = selection, reporter = "silent", callr_function = NULL)
  local({
    asked <- wanted
    outdated <- do.call(targets::tar_outdated, arguments)
    cat(sprintf("\noutdated\t%s\n", intersect(asked, outdated)), sep = "")
  })
}
