# Prints "outdated<TAB>name" for those of the named targets that are; or makes them.
wanted <- strsplit(Sys.getenv("SELVAGE_TARGETS"), "\n", fixed = TRUE)[[1]]
selection <- bquote(tidyselect::any_of(.(wanted)))
if (nzchar(Sys.getenv("SELVAGE_MAKE"))) {
  do.call(targets::tar_make, list(names = selection))
} else {
  arguments <- list(names = selection, reporter = "silent", callr_function = NULL)
  outdated <- do.call(targets::tar_outdated, arguments)
  cat(sprintf("\noutdated\t%s\n", intersect(wanted, outdated)), sep = "")
}
