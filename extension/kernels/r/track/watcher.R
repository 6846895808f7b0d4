# Tells the watcher, where there is one, when a step begins and ends. See extension/watcher.

# The watcher takes a question about this path for an order. It starts a new log at "begin".
tell_watcher <- function(order) {
  if (tracker$has_watcher) .Internal(file.exists(paste0("/dev/null/selvage-", order)))
}

has_python <- function() isNamespaceLoaded("reticulate") && reticulate::py_available()

end_watching <- function() {
  if (!tracker$has_watcher) return()
  is_python <- has_python()
  tell_watcher(if (is_python) "libraries" else "end")
  if (is_python && python_drew_unseeded()) add_hazard("program-unseeded", "Python")
}

describe_watching <- function() {
  if (!tracker$has_watcher) return(NULL)
  list(
    ignored = as.list(tracker$ignored), scratch = dirname(tempdir()), port = host$port,
    home = R.home(), hasPython = has_python()
  )
}
