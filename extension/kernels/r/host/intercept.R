# Changes functions of R and of packages, in this process only.

rebind <- function(name, value, home) {
  locked <- bindingIsLocked(name, home)
  unlockBinding(name, home)
  assign(name, value, envir = home)
  if (locked) lockBinding(name, home)
}

# What `replace_function` first found, as its own arguments.
originals <- new.env()

# Replaces a function in its namespace, and the copies that attaching and importing have made.
replace_function <- function(package, name, replacement) {
  namespace <- asNamespace(package)
  homes <- list(namespace)
  if (package != "base") {
    attached <- intersect(paste0("package:", package), search())
    importers <- lapply(getNamespaceUsers(package), function(user) parent.env(asNamespace(user)))
    homes <- c(homes, lapply(attached, as.environment), importers)
  }
  original <- namespace[[name]]
  id <- paste(package, name)
  if (is.null(originals[[id]])) originals[[id]] <- list(package, name, original)
  for (home in homes) {
    if (identical(get0(name, home, inherits = FALSE), original)) rebind(name, replacement, home)
  }
}

restore_functions <- function() {
  for (original in as.list(originals)) do.call(replace_function, original)
}

# Unlike a wrapper, this keeps the calls that warnings name, and what `parent.frame()` and
# `missing()` give.
prepend_code <- function(package, name, code) {
  fun <- get0(name, asNamespace(package), mode = "function", inherits = FALSE)
  if (is.null(fun) || is.primitive(fun)) return(invisible())
  body(fun) <- call("{", code, body(fun))
  replace_function(package, name, fun)
}

# Makes a function start with `hook(frame)`.
before_function <- function(package, name, hook) {
  prepend_code(package, name, as.call(list(hook, as.call(list(environment)))))
}

# A copy of a function that finds `overrides` ahead of its own namespace.
with_overrides <- function(fun, overrides, code = body(fun)) {
  scope <- list2env(overrides, parent = environment(fun))
  as.function(c(formals(fun), list(code)), envir = scope)
}

frame_number <- function(frame) do.call(sys.nframe, list(), envir = frame)

# The function that called the one whose frame is given; NULL at top level.
caller_of <- function(frame) {
  parent <- do.call(sys.parent, list(), envir = frame)
  if (parent > 0) sys.function(parent)
}

is_one_of <- function(fun, candidates) any(vapply(candidates, identical, NA, fun))
