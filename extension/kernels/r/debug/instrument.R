# Gives marks to code that the chunk itself does not hold: restored functions and sourced scripts.

# A function is known by its code, since a sourced one has no record of its file.
instrument_function <- function(fun, name) {
  if (!is_users_environment(topenv(environment(fun)))) return(fun)
  instrument_environment(environment(fun))
  signature <- function_signature(formals(fun), .Internal(body(fun)))
  alike <- Filter(
    function(found) identical(found$signature, signature),
    debugging$definitions[[signature_bucket(signature)]]
  )
  if (!length(alike)) return(fun)
  named <- Filter(function(found) identical(found$name, name), alike)
  found <- rev(c(alike, named))[[1]]
  marked <- as.function(c(formals(fun), list(found$body)), envir = environment(fun))
  attributes(marked) <- attributes(fun)
  attr(marked, "srcref") <- attr(fun, "srcref") %||% found$srcref
  if (isS4(fun)) asS4(marked) else marked
}

# The workspace, or a package that `load_all()` has loaded from its sources.
is_users_environment <- function(home) {
  identical(home, globalenv()) || exists(".__DEVTOOLS__", home, inherits = FALSE)
}

# Longer or deeper lists are data, and searching them for functions would be slow.
instrument_limits <- list(length = 1000, depth = 6)

instrument_value <- function(value, name = "", depth = 0) {
  if (typeof(value) == "closure") return(instrument_function(value, name))
  if (typeof(value) == "environment") instrument_environment(value)
  if (typeof(value) != "list" || depth > instrument_limits$depth) return(value)
  items <- unclass(value)
  if (length(items) > instrument_limits$length) return(value)
  is_changed <- FALSE
  for (index in which(vapply(items, typeof, "") %in% c("closure", "environment", "list"))) {
    marked <- instrument_value(items[[index]], names(items)[index], depth + 1)
    if (address_of(marked) == address_of(items[[index]])) next
    items[[index]] <- marked
    is_changed <- TRUE
  }
  if (is_changed) `oldClass<-`(items, oldClass(value)) else value
}

instrument_environment <- function(home) {
  is_shared <- identical(home, emptyenv()) || identical(topenv(home), home)
  if (is_shared || identical(home, private) || !is.null(debugging$visited[[address_of(home)]])) {
    return()
  }
  debugging$visited[[address_of(home)]] <- home
  # A long chain of environments is data too.
  if (sys.nframe() > 400) return()
  instrument_bindings(home)
  instrument_environment(parent.env(home))
}

instrument_bindings <- function(home, names = binding_names(home)) {
  for (name in names) {
    is_plain <- if (identical(home, globalenv())) !bindingIsActive(name, home) else
      is_inert(name, home)
    if (!is_plain || startsWith(name, ".__")) next
    value <- get(name, home)
    marked <- instrument_value(value, name)
    if (address_of(marked) != address_of(value)) rebind(name, marked, home)
  }
}

# A value stays on disk until it is first used.
instrument_variable <- function(name) {
  slot <- variables[[name]]
  rm(list = name, envir = globalenv())
  delayedAssign(name, instrument_value(slot_value(slot), name), assign.env = globalenv())
  if (isTRUE(slot$is_locked)) lockBinding(name, globalenv())
}

instrument_workspace <- function() {
  if (is_armed(random_seed)) release_variable(random_seed)
  stored <- Filter(is_armed, names(variables))
  instrument_bindings(globalenv(), setdiff(binding_names(globalenv()), stored))
  for (name in stored) instrument_variable(name)
  for (entry in grep("^(package:|[.]GlobalEnv$|Autoloads$)", search(), value = TRUE, invert = TRUE))
    instrument_bindings(as.environment(entry))
  for (name in loadedNamespaces()) instrument_package(name)
  instrument_methods()
}

instrument_package <- function(name) {
  namespace <- asNamespace(name)
  if (!is_users_environment(namespace)) return()
  folder <- file.path(getNamespaceInfo(namespace, "path"), "R")
  for (file in list.files(folder, "[.][RrSsq]$", full.names = TRUE))
    script_statements(absolute_path(file))
  instrument_bindings(namespace)
  if (!paste0("package:", name) %in% search()) return()
  attached <- as.environment(paste0("package:", name))
  for (own in intersect(binding_names(attached), binding_names(namespace))) {
    if (is_inert(own, namespace)) rebind(own, namespace[[own]], attached)
  }
}

# S4 methods, and S3 methods that were registered, are called from tables.
instrument_methods <- function() {
  for (name in loadedNamespaces()) instrument_bindings(asNamespace(name)$.__S3MethodsTable__.)
  for (table in grep("^[.]__T__", binding_names(globalenv()), value = TRUE)) {
    generic <- methods::getGeneric(sub("^[.]__T__(.*):[^:]*$", "\\1", table))
    if (is.null(generic)) next
    for (name in c(".MTable", ".AllMTable")) instrument_bindings(environment(generic)[[name]])
  }
}

# The host reads the script, in whatever encoding it has, and places its breakpoints.
script_statements <- function(file) {
  if (is.null(debugging$scripts[[file]])) {
    unit <- ask_host("script", file)
    if (is.null(unit)) return(NULL)
    load_debug_units(list(unit))
    take_orders(ask_host("sites", take_new_sites()))
  }
  debugging$scripts[[file]]
}

# Stands in for `eval` within `source()` and `sys.source()`, which count their statements in `i`.
eval_sourced <- function(expr, envir = parent.frame(), ...) {
  frame <- parent.frame()
  file <- frame$ofile %||% frame$file
  # R sources a small loader for each package.
  is_script <- is.character(file) && is.null(dynGet("__NameSpacesLoading__", NULL))
  if (is.expression(expr) && is_script && is_debugged_process()) {
    statements <- script_statements(absolute_path(if (is.null(frame$owd)) file else basename(file)))
    own <- if (!inherits(statements, "error")) statements[frame$i][[1]]
    if (!is.null(own) && same_code(own$code, expr[[1]])) expr <- own$marked
  }
  eval(expr, envir, ...)
}

mark_sourced_scripts <- function() {
  source_any_encoding()
  for (name in c("source", "sys.source"))
    replace_function("base", name, with_overrides(baseenv()[[name]], list(eval = eval_sourced)))
}
