# Gives the names that are not defined.
operations$keep_values <- function(folder, names) {
  names <- as.character(names)
  missing <- names[!vapply(names, is_defined, NA)]
  if (length(missing)) return(as.list(missing))
  dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  for (name in names) saveRDS(get(name, globalenv()), paste0(folder, "/", name, ".rds"))
  list()
}
