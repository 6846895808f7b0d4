# Prints where renv's autoloader would find the project's library, without loading or installing
# anything. The profile runs only as far as that autoloader, since it may say where the library is.

# The autoloader is one call of local(), which defines its helpers before it acts.
read_helpers <- function(file) {
  helpers <- new.env(parent = globalenv())
  is_call_to <- function(code, name) is.call(code) && identical(code[[1]], as.name(name))
  for (block in Filter(function(code) is_call_to(code, "local"), as.list(parse(file)))) {
    for (code in as.list(block[[2]])) {
      if (is_call_to(code, "<-") && is_call_to(code[[3]], "function")) eval(code, helpers)
    }
  }
  helpers
}

report_library <- function(file) {
  helpers <- read_helpers(file)
  if (is.null(helpers$renv_bootstrap_library_root)) return()
  project <- Sys.getenv("RENV_PROJECT")
  if (!nzchar(project)) project <- getwd()
  if (!is.null(helpers$renv_bootstrap_profile_load)) helpers$renv_bootstrap_profile_load(project)
  find <- function() {
    prefix <- helpers$renv_bootstrap_platform_prefix
    if (is.null(prefix)) prefix <- helpers$renv_bootstrap_prefix
    file.path(helpers$renv_bootstrap_library_root(project), prefix())
  }
  cat("\nlibrary\t", path.expand(find()), "\n", sep = "")
  Sys.setenv(RENV_PATHS_LIBRARY = ".")
  cat("below\t", find(), "\n", sep = "")
  quit(save = "no", runLast = FALSE)
}

source_any <- base::source
unlockBinding("source", baseenv())
assign("source", envir = baseenv(), function(file, ...) {
  if (is.character(file) && identical(basename(file), "activate.R")) report_library(file)
  source_any(file, ...)
})
invisible(eval(parse(".Rprofile"), globalenv()))
