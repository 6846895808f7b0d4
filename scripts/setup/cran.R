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
install.packages(packages, lib = target, repos = repositories, Ncpus = 2)

# install.packages() only warns when a package fails.
failed <- setdiff(packages, rownames(installed.packages(target, noCache = TRUE)))
if (length(failed) > 0) stop("Could not install ", toString(failed), ".", call. = FALSE)
