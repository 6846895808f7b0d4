# Where an R that starts in `project` would look for packages, found without running a profile.

mentions <- function(files, pattern) {
  lines <- unlist(lapply(files[file.exists(files) & !dir.exists(files)], readLines, warn = FALSE))
  any(grepl(paste0("^[^#]*(", pattern, ")"), lines, perl = TRUE, useBytes = TRUE))
}

variable <- function(name, otherwise = NULL) {
  if (nzchar(Sys.getenv(name))) Sys.getenv(name) else otherwise
}

# renv names a library outside the project after the project's folder and a hash of its path.
renv_library_name <- function(project) {
  if (isTRUE(as.logical(variable("RENV_PATHS_LIBRARY_ROOT_ASIS")))) return(basename(project))
  file <- tempfile()
  writeLines(project, file)
  paste0(basename(project), "-", substring(tools::md5sum(file), 1, 8))
}

# The folders that may hold the library, above the parts for the system and R's version.
renv_roots <- function(project) {
  home <- variable("RENV_PATHS_RENV", "renv")
  chosen <- file.path(home, "profile")
  profile <- variable("RENV_PROFILE", if (file.exists(chosen)) readLines(chosen, 1, warn = FALSE))
  prefix <- if (length(profile) && profile != "default") c("profiles", profile, "renv")
  join <- function(...) paste(c(...), collapse = "/")
  if (!is.null(variable("RENV_PATHS_LIBRARY"))) return(join(variable("RENV_PATHS_LIBRARY"), prefix))
  is_package <- file.exists("DESCRIPTION") && getRversion() >= "4.0.0"
  root <- variable(
    "RENV_PATHS_LIBRARY_ROOT",
    if (is_package) join(tools::R_user_dir("renv", "cache"), "library")
  )
  outside <- if (!is.null(root)) join(root, prefix, renv_library_name(project))
  c(outside, join(home, prefix, "library"))
}

# These need not exist yet: the first install makes them.
named_libraries <- function() {
  listed <- Sys.getenv(c("R_LIBS", "R_LIBS_USER", "R_LIBS_SITE"))
  folders <- base_objects$.expand_R_libs_env_var(unlist(strsplit(listed, .Platform$path.sep)))
  c(path.expand(folders), .libPaths())
}

describe_libraries <- function(project) {
  usual <- named_libraries()
  setwd(project)
  if (file.exists(".Renviron")) readRenviron(".Renviron")
  profiles <- c(
    variable("R_PROFILE_USER", if (file.exists(".Rprofile")) ".Rprofile" else "~/.Rprofile"),
    variable("R_PROFILE", file.path(R.home("etc"), "Rprofile.site"))
  )
  uses_renv <- mentions(".Rprofile", "activate\\.R")
  minor <- paste0("R-", R.version$major, ".", sub("\\..*", "", R.version$minor))
  list(
    folders = as_array(c(if (!uses_renv) named_libraries(), .Library)),
    usual = as_array(c(usual, .Library)),
    renv = if (uses_renv) {
      roots <- path.expand(renv_roots(normalizePath(".", "/")))
      list(roots = as_array(roots), below = file.path(minor, R.version$platform))
    },
    isComplete = !mentions(profiles, "\\.libPaths|RENV_|packrat|renv::load|source\\((?!.*activate)")
  )
}
