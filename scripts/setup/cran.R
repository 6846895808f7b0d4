# Usage: Rscript cran.R LIBRARY PACKAGE...
arguments <- commandArgs(trailingOnly = TRUE)
target <- arguments[1]
packages <- arguments[-1]

repositories <- getOption("repos")
repositories <- repositories[repositories != "@CRAN@"]
if (length(repositories) == 0) {
  stop(
    "R has no CRAN mirror set. Pick one from getCRANmirrors(), add\n",
    "  options(repos = c(CRAN = \"<its URL>\"))\n",
    "to ~/.Rprofile, then try again.",
    call. = FALSE
  )
}

.libPaths(c(target, .libPaths()))
# Optimising would double the wait, and the C code that comes with targets is never timed.
if ("targets" %in% packages) {
  Sys.setenv(R_MAKEVARS_USER = tempfile())
  writeLines("CFLAGS = -O0", Sys.getenv("R_MAKEVARS_USER"))
}
quick <- c("--no-docs", "--no-test-load")
unbounded <- intersect(packages, c("targets", "styler"))
others <- setdiff(packages, unbounded)
if (length(others) > 0) {
  install.packages(others, lib = target, repos = repositories, Ncpus = 2, INSTALL_opts = quick)
}

# targets asks for a newer igraph than Debian has, and styler for a newer purrr. Those take too long
# to compile. The code is installed unchanged; only the lower bounds on its imports are dropped.
for (name in unbounded) {
  untar(download.packages(name, tempdir(), repos = repositories)[, 2], exdir = tempdir())
  folder <- file.path(tempdir(), name)
  description <- read.dcf(file.path(folder, "DESCRIPTION"))
  description[, "Imports"] <- gsub("[(][^)]*[)]", "", description[, "Imports"])
  write.dcf(description, file.path(folder, "DESCRIPTION"))
  unlink(file.path(folder, "MD5"))
  options <- c(quick, "--no-byte-compile")
  install.packages(folder, lib = target, repos = NULL, type = "source", INSTALL_opts = options)
}

# install.packages() only warns when a package fails.
failed <- setdiff(packages, rownames(installed.packages(target, noCache = TRUE)))
if (length(failed) > 0) stop("Could not install ", toString(failed), ".", call. = FALSE)
