# Installs the package in the working directory, into the first library.
library <- paste0("--library=", shQuote(.libPaths()[1]))
quit(status = system2(file.path(R.home("bin"), "R"), c("CMD", "INSTALL", library, ".")))
