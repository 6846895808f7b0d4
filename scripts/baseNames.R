# Lists the names that a fresh R session can see. Run it with Rscript from the root of the project.
local({
  packages <- c("base", "stats", "utils", "graphics", "grDevices", "methods", "datasets")
  found <- unlist(lapply(paste0("package:", packages), ls, all.names = TRUE))
  found <- sort(unique(grep("^[.]?[A-Za-z][A-Za-z0-9._]*$", found, value = TRUE)), method = "radix")
  lines <- paste0('  "', strwrap(paste(found, collapse = " "), 94), '"')
  writeLines(c("[", paste(lines, collapse = ",\n"), "]"), "server/analysis/baseNames.json")
})
