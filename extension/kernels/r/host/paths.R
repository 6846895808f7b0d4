# On Windows one path has many spellings. getwd() and dirname() give slashes, tempdir() and
# normalizePath() give backslashes, and only the last undoes a short name such as PROGRA~1.

is_windows <- .Platform$OS.type == "windows"

# One absolute path, as getwd() would spell it. `directory` gives the drive where it has none.
windows_spelling <- function(path, directory) {
  if (!validEnc(path)) return(path)
  # The slash before a drive is what is left of "file:///C:/a".
  path <- sub("^/([A-Za-z]:/)", "\\1", chartr("\\", "/", path))
  drive <- sub("^(.:|//[^/]+/[^/]+).*", "\\1", directory)
  if (grepl("^/($|[^/])", path)) path <- paste0(drive, path)
  sub("^([a-z]:)", "\\U\\1", path, perl = TRUE)
}

is_windows_null <- function(path) grepl("(^|/)nul:?$", path, ignore.case = TRUE, useBytes = TRUE)

# Each way in which a path within an existing folder may start.
spellings_of <- function(folders) {
  real <- function(slash) normalizePath(folders, winslash = slash, mustWork = FALSE)
  forms <- c(folders, unobserved(c(real("/"), real("\\"))))
  unique(c(forms, gsub("\\", "/", forms, fixed = TRUE)))
}

is_in_temporary <- function(paths) {
  Reduce(`|`, lapply(spellings_of(tempdir()), startsWith, x = paths))
}

# Where R keeps its own files, which are no inputs of a project.
system_folders <- function() {
  zones <- unobserved(Sys.getenv("TZDIR"))
  folders <- c(R.home(), unobserved(vapply(c("share", "doc", "etc"), R.home, "")), zones)
  unique(unname(folders[unobserved(dir.exists(folders))]))
}
