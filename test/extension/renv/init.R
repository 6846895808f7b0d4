# Makes the working directory an renv project without the network. Its library links to the
# machine's packages, as it would link to renv's cache.
linked <- normalizePath(find.package(c("knitr", "evaluate", "xfun", "highr", "yaml", "R6")))
options(repos = c(CRAN = Sys.getenv("RENV_CONFIG_REPOS_OVERRIDE")))
renv::init(bare = TRUE, restart = FALSE)
stopifnot(file.symlink(linked, .libPaths()[1]))
renv::snapshot(type = "all", prompt = FALSE, force = TRUE)
cat(.libPaths()[1], file = commandArgs(trailingOnly = TRUE))
