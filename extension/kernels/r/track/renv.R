# renv sets the libraries up as it loads a project. On the way it scans the project's files, reads
# the clock and tends its own folders, none of which reaches a result. What does reach one is the
# library, whose packages are followed like any others, and the options and variables that it sets.

# The parts of renv::load() that run the user's code or read the user's variables.
renv_user_parts <- c("renv_load_renviron", "renv_load_settings", "renv_load_rprofile")

# Besides the RENV_ and R_ variables, these say where renv keeps its cache and sandbox.
renv_place_variables <- c("XDG_CACHE_HOME", "XDG_DATA_HOME", "LOCALAPPDATA")

renv_load <- list2env(list(is_hidden = FALSE))

watch_renv <- function() {
  namespace <- asNamespace("renv")
  # Without these, hiding the load would hide the user's code too. Watched, it is never cached.
  if (!all(c("load", "paths", "project", renv_user_parts) %in% names(namespace))) return()
  around_function("renv", "load", hide_renv_load)
  for (name in renv_user_parts) around_function("renv", name, show_user_part)
  # It goes through the whole environment for the RENV_PATHS_ variables, which every start checks.
  around_function("renv", "renv_envvars_normalize", hide_own_part)
}

# Makes a function start with `enter()`, and end with the function that this gives.
around_function <- function(package, name, enter) {
  prepend_code(package, name, bquote({
    .selvage_leave <- .(enter)()
    on.exit(.selvage_leave(), add = TRUE)
  }))
}

hide_renv_load <- function() {
  if (!journal$is_open) return(function() NULL)
  # In a chunk, what renv says about its scan is part of the output.
  if (!is.null(host$socket)) note_hazard("outside-input")
  note_environment(renv_place_variables)
  was_hidden <- renv_load$is_hidden
  renv_load$is_hidden <- TRUE
  journal$is_open <- FALSE
  function() {
    files <- unlist(describe_renv()[c("lockfile", "settings", "profileFile")], use.names = FALSE)
    renv_load$is_hidden <- was_hidden
    journal$is_open <- TRUE
    note_files(files, "read", environment())
  }
}

show_user_part <- function() switch_within_load(TRUE)

hide_own_part <- function() switch_within_load(FALSE)

switch_within_load <- function(is_open) {
  was_open <- journal$is_open
  if (renv_load$is_hidden) journal$is_open <- is_open
  function() journal$is_open <- was_open
}

# Where renv itself finds the loaded project's files; NULL without one. See cache/renv.ts.
describe_renv <- function() {
  if (!isNamespaceLoaded("renv")) return(NULL)
  renv <- asNamespace("renv")
  describe <- function(project) {
    profile <- Sys.getenv("RENV_PROFILE")
    folder <- Sys.getenv("RENV_PATHS_RENV", "renv")
    list(
      lockfile = full_path(renv$paths$lockfile(project = project)),
      settings = if (!is.null(renv$paths$settings)) renv$paths$settings(project = project),
      profileFile = file.path(if (is_absolute(folder)) folder else file.path(project, folder),
                              "profile"),
      profile = if (!profile %in% c("", "default")) profile
    )
  }
  unobserved(tryCatch(
    if (!is.null(renv$project())) describe(renv$project()),
    error = function(condition) NULL
  ))
}
