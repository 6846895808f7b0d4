# How a package bears on code that never names it, and what its own code can lead to.

# Package -> what the parts of it that R has read from disk mention. No other part can have run.
vocabulary <- new.env()

class_setters <- c(
  "class", "class<-", "oldClass", "oldClass<-", "structure", "attr", "attr<-", "setattr"
)

# Generics that R does not call on its own, so that a method matters only to code that names them.
named_generics <- c(
  "confint", "months", "na.contiguous", "plot", "profile", "qqnorm", "simulate", "subset",
  "transform", "units<-", "update"
)

telling_names <- c("::", ":::", ".Options", class_setters, named_generics)

vocabulary_of <- function(package) {
  vocabulary[[package]] <- vocabulary[[package]] %||% new.env(parent = emptyenv())
}

# `names` are those in the function's body.
note_code <- function(fun, names, package) {
  if (!tracker$loading) assign("has_stirred", TRUE, envir = vocabulary_of(package))
  kinds <- match(names, telling_names, 0L)
  if (!any(kinds > 0L)) return()
  known <- vocabulary_of(package)
  known$links <- c(known$links, names[which(kinds == 1L | kinds == 2L) + 1L])
  if (any(kinds == 3L)) known$lists_options <- TRUE
  others <- names[kinds > 3L]
  if (any(others %in% class_setters)) known$makers <- c(known$makers, fun)
  known$classes <- c(known$classes, others[others %in% named_generics])
}

note_data <- function(value, package) {
  if (!is.object(value) && !is.list(value)) return(value)
  parts <- if (typeof(value) == "list") lapply(.subset(value, TRUE), oldClass)
  known <- vocabulary_of(package)
  known$classes <- c(known$classes, oldClass(value), unlist(parts, use.names = FALSE))
  value
}

strings_in <- function(code) {
  if (typeof(code) != "bytecode") return(strings_in_source(code))
  constants <- .Internal(disassemble(code))[[3]]
  unlist(rapply(constants, identity, "character", how = "list"), use.names = FALSE)
}

strings_in_source <- function(code) {
  if (is.call(code)) return(unlist(lapply(as.list(code), strings_in_source), use.names = FALSE))
  if (is.character(code)) code
}

# What is new since the last step.
take_vocabulary <- function() {
  news <- as.list(vocabulary)
  rm(list = names(news), envir = vocabulary)
  unname(Map(names(news), news, f = function(name, known) {
    strings <- lapply(known$makers, function(fun) strings_in(.Internal(bodyCode(fun))))
    classes <- unique(c(known$classes, unlist(strings, use.names = FALSE)))
    list(
      name = name, links = as.list(unique(known$links)), listsOptions = known$lists_options,
      hasStirred = known$has_stirred,
      classes = as.list(grep("^[[:alnum:]._:/-]{1,60}$", classes, value = TRUE, useBytes = TRUE))
    )
  }))
}

s3_methods <- function(package) {
  if (package == "base") return(get0(".S3_methods_table", baseenv()))
  getNamespaceInfo(package, "S3methods")
}

# Any code can meet these.
r_classes <- function() {
  implicit <- c(
    "default", "logical", "integer", "double", "numeric", "complex", "character", "raw", "list",
    "matrix", "array", "function", "NULL", "environment", "name", "call", "expression", "pairlist"
  )
  find <- function() {
    methods <- lapply(intersect(default_packages, loadedNamespaces()), s3_methods)
    generics <- unlist(lapply(methods, function(table) as.character(table[, 1])))
    classes <- unlist(lapply(methods, function(table) as.character(table[, 2])))
    # R has a stray method for some classes that only a package makes.
    unique(c(implicit, classes[duplicated(classes) | generics %in% c("print", "format")]))
  }
  tracker$r_classes <- tracker$r_classes %||% find()
}

# The word that code must meet for each method to matter. Any code meets "default", and
# cache/usage.ts knows which meets "dates".
method_triggers <- function(generics, classes) {
  words <- ifelse(classes %in% c("Date", "POSIXct", "POSIXlt", "POSIXt"), "dates", "default")
  words <- ifelse(generics %in% named_generics, generics, words)
  ifelse(classes %in% r_classes(), words, classes)
}

# Whether it has an S4 method that neither a generic nor a class of its own confines.
has_open_s4_method <- function(namespace, package) {
  names <- names(namespace)
  own <- substring(names[startsWith(names, ".__C__")], 7)
  tables <- names[startsWith(names, ".__T__") & !endsWith(names, paste0(":", package))]
  signatures <- strsplit(as.character(unlist(lapply(mget(tables, namespace), names))), "#")
  # Making a generic of R's function leaves that function as the method for anything.
  !all(vapply(signatures, function(classes) any(classes %in% own) || all(classes == "ANY"), NA))
}

# "base" stands for all that every notebook has.
generic_home <- function(generic, namespace) {
  fun <- get0(generic, namespace, mode = "function")
  home <- if (typeof(fun) == "closure") environmentName(topenv(environment(fun))) else "base"
  if (home %in% c(default_packages, knitting_packages) || !isNamespaceLoaded(home)) "base" else home
}

describe_reach <- function(package) {
  namespace <- asNamespace(package)
  methods <- s3_methods(package)
  generics <- as.character(methods[, 1])
  classes <- as.character(methods[, 2])
  homes <- vapply(unique(generics), generic_home, "", namespace)[generics]
  delayed <- if (ncol(methods) > 3) as.character(methods[, 4]) else NA
  is_delayed <- !is.na(delayed) & delayed != "NA"
  homes[is_delayed] <- replace(delayed, delayed %in% knitting_packages, "base")[is_delayed]
  is_own <- package %in% r_packages | generics %in% c("print", "format")
  is_foreign <- homes != package
  targets <- as.character(method_triggers(generics, classes))
  fields <- readRDS(file.path(getNamespaceInfo(package, "path"), "Meta", "package.rds"))
  list(
    imports = as.list(setdiff(names(getNamespaceImports(package)), c("", default_packages))),
    depends = as.list(setdiff(names(fields$Depends), default_packages)),
    methods = lapply(split(targets[is_foreign], homes[is_foreign]), function(x) as.list(unique(x))),
    classes = as.list(unique(classes[is_own])),
    hasS4 = any(startsWith(names(namespace), ".__T__") | startsWith(names(namespace), ".__C__")),
    hasOpenS4 = has_open_s4_method(namespace, package),
    isCompiled = length(namespace$.__NAMESPACE__.$DLLs) > 0 && !package %in% r_packages
  )
}

# What a package read as it loaded may stay within it, so that is noted apart from the step's own.
while_loading <- function(package, code) {
  if (!journal$is_open) return(code)
  journal$load_order <- c(journal$load_order, package)
  outer <- list(options = journal$options, loading = journal$loading)
  journal$loading <- journal$loads[[package]] <- journal$loads[[package]] %||%
    list2env(list(name = package, options = new.env(), environment = new.env()))
  journal$options <- journal$loading$options
  on.exit(list2env(outer, journal))
  code
}

# `keys` are what one call changed, in which all these packages loaded. Each gets those that may be
# its doing.
note_load_changes <- function(packages, keys) {
  homes <- sub(":.*", "", keys)
  names <- sub("^[^:]*:", "", keys)
  # Such a hook has run already, and what it registered is known.
  awaited <- sub("^UserHook::(.*)::onLoad$", "\\1", names)
  is_spent <- homes == "hook" & awaited %in% loadedNamespaces()
  # What a format does to knitr is recorded as the format's.
  is_formats <- isTRUE(tracker$is_setting_up) & !homes %in% c("option", "env", "hook")
  for (package in intersect(packages, loadedNamespaces())) {
    load <- journal$loads[[package]]
    reachable <- c(names(getNamespaceImports(package)), setdiff(loadedNamespaces(), packages))
    is_others <- homes == "option" & !names %in% names(load$options) |
      homes == "env" & !names %in% names(load$environment) |
      homes == "hook" & !names %in% load$hooks |
      startsWith(homes, "state/") & !sub("^state/([^/]*).*", "\\1", homes) %in% reachable
    load$sets <- c(load$sets, keys[!is_others & !is_spent & !is_formats])
  }
}

# For a method that a package registers by hand as it loads.
note_late_method <- function(generic, class, method, envir) {
  # It may do so through a hook, as the generic's package loads.
  owner <- if (is.function(method)) environmentName(topenv(environment(method)))
  load <- (if (isTRUE(nzchar(owner))) journal$loads[[owner]]) %||% journal$loading
  if (is.null(load)) return()
  home <- generic_home(generic, envir)
  load$methods[[home]] <- c(load$methods[[home]], list(method_triggers(generic, class)))
}

describe_loads <- function() {
  unname(eapply(journal$loads, all.names = TRUE, function(load) {
    list(
      name = load$name, options = as.list(names(load$options)),
      environment = as.list(names(load$environment)), sets = as.list(load$sets),
      methods = as.list(load$methods), patches = load$patches
    )
  }))
}
