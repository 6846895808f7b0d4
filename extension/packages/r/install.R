# Installs one package where the project's own R would find it. The profile has run by now.
local({
  package <- Sys.getenv("SELVAGE_PACKAGE")
  if ("renv" %in% loadedNamespaces()) {
    renv::install(package)
  } else {
    repos <- getOption("repos")
    repos[repos == "@CRAN@"] <- "https://cloud.r-project.org"
    library <- .libPaths()[[1]]
    # Only an interactive R offers to make the personal library.
    if (file.access(library, 2) != 0) {
      library <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][[1]])
      dir.create(library, recursive = TRUE, showWarnings = FALSE)
      .libPaths(c(library, .libPaths()))
    }
    utils::install.packages(package, library, repos = repos)
  }
  if (!nzchar(system.file(package = package))) stop(package, " was not installed", call. = FALSE)
})
