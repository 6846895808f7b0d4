# A site profile that spells paths as R does on Windows, where a folder's name has a backslash.
local({
  replace <- function(name, replacement) {
    unlockBinding(name, baseenv())
    assign(name, replacement, baseenv())
  }
  real_directory <- getwd
  real_path <- normalizePath
  replace("getwd", function() gsub("\\", "/", real_directory(), fixed = TRUE))
  replace("normalizePath", function(path, winslash = "\\", mustWork = NA) { # nolint
    gsub("\\", winslash, real_path(path, mustWork = mustWork), fixed = TRUE)
  })
})
