# The files of an installed package.

base_objects <- as.list(baseenv(), all.names = TRUE)

# To read a function, R would load the namespace that it belongs to, and so run that package's code.
forbid_loading <- function() {
  load <- loadNamespace
  own <- c("tools", "utils", "stats", "graphics", "grDevices", "methods", "compiler")
  replace <- function(name, value) {
    unlockBinding(name, baseenv())
    assign(name, value, envir = baseenv())
  }
  replace("loadNamespace", function(package, ...) {
    if (as.character(package)[[1]] %in% own) load(package, ...) else new.env()
  })
  replace("findPackageEnv", function(info) new.env())
}

read_meta <- function(folder, ...) {
  file <- file.path(folder, ...)
  if (file.exists(file)) readRDS(file)
}

# An environment that reads each value when it is asked for. `part` is "R" or "help".
open_database <- function(folder, part) {
  package <- basename(folder)
  if (package == "base" && part == "R") return(list2env(base_objects))
  values <- new.env(parent = emptyenv())
  stem <- file.path(folder, part, package)
  if (file.exists(paste0(stem, ".rdx"))) lazyLoad(stem, values)
  values
}

# One value that cannot be read must not cost the package its index.
fetch <- function(database, name) {
  tryCatch(suppressWarnings(database[[name]]), error = function(error) NULL)
}

# The help file for each topic.
read_aliases <- function(folder) c(character(), read_meta(folder, "help", "aliases.rds"))
