# Values that a notebook's variants keep for other notebooks. They are plain files, so the cache
# follows them as it does any other. It uses only base R: a tangled script gets a copy.

# One row, or one data frame's rows, for each variant. `notebook` is a path from the project's root.
variant_values <- function(notebook, name) {
  root <- "."
  while (!file.exists(file.path(root, "_variants.yml"))) {
    if (nchar(root) > 60) stop("There is no _variants.yml here or above.", call. = FALSE)
    root <- file.path(root, "..")
  }
  folder <- file.path(root, "output", "variants", sub("[.][^./]*$", "", notebook))
  variants <- sort(list.files(folder), method = "radix")
  if (!length(variants)) {
    stop("No variant of ", notebook, " has kept values yet. Run: selvage build", call. = FALSE)
  }
  rows <- lapply(variants, function(variant) {
    file <- file.path(folder, variant, paste0(name, ".rds"))
    if (!file.exists(file)) {
      stop(variant, " has not kept ", name, ". List it in _variants.yml, and build.", call. = FALSE)
    }
    value <- readRDS(file)
    if (!is.data.frame(value)) {
      is_row <- is.matrix(value) || !is.null(names(value))
      columns <- if (is.matrix(value)) value else if (is_row) as.list(value) else list(value)
      value <- data.frame(columns, check.names = FALSE)
      if (!is_row) names(value) <- name
    }
    if (.row_names_info(value) > 0) value <- cbind(row = rownames(value), value)
    data.frame(variant = rep(variant, nrow(value)), value, check.names = FALSE, row.names = NULL)
  })
  columns <- unique(unlist(lapply(rows, names)))
  do.call(rbind, lapply(rows, function(part) {
    for (column in setdiff(columns, names(part))) part[[column]] <- rep(NA, nrow(part))
    part[columns]
  }))
}
