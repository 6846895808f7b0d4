# Loaded and attached packages, and the state that they keep in environments of their own.

# `ids`: address -> id of a package's environment. `found`: id -> environment.
# `databases`: package -> its lazy-load database. `order`: namespaces as they finished loading.
# `partial`: entry of the search path -> its names, where only some were attached.
packages <- list2env(list(
  ids = new.env(), found = new.env(), databases = new.env(), partial = new.env()
))

is_plain_environment <- function(value) {
  is.environment(value) && environmentName(value) == "" && !inherits(value, "srcfile") &&
    !identical(value, private)
}

adopt_environment <- function(environment, package, name) {
  address <- address_of(environment)
  if (!is.null(packages$ids[[address]])) return(FALSE)
  id <- gsub(":", "", paste0("state/", package, "/", name), fixed = TRUE)
  packages$ids[[address]] <- id
  packages$found[[id]] <- environment
  if (package %in% stateless_packages || inherits(environment, "srcfile")) return(FALSE)
  names <- binding_names(environment)
  skipped <- names[names %in% unwatched_bindings | vapply(names, bindingIsActive, NA, environment)]
  guarded(add_environment_home(id, environment, skipped = if (length(skipped)) skipped))
  TRUE
}

# Loads the environment if R has not needed it yet.
find_package_environment <- function(id) {
  parts <- strsplit(id, "/", fixed = TRUE)[[1]]
  if (is.null(packages$found[[id]])) {
    loadNamespace(parts[2])
    if (is.null(packages$found[[id]])) {
      packages$databases[[parts[2]]]$envhook(sub("^env", "env::", parts[3]))
    }
  }
  packages$found[[id]]
}

# R reads a package's environments from disk when they are first needed. Following that finds all
# the state in use without loading the rest of the package.
follow_database <- function(frame) {
  path <- frame$filebase
  package <- basename(dirname(dirname(path)))
  if (basename(path) %in% c("Rdata", "sysdata")) return(follow_data(frame, package))
  if (basename(path) != package || basename(dirname(path)) != "R") return()
  proceed <- frame$fun
  frame$fun <- function(database) {
    read_environment <- database$envhook
    depth <- 0
    waiting <- list()
    database$envhook <- function(name) {
      depth <<- depth + 1
      on.exit(depth <<- depth - 1)
      environment <- read_environment(name)
      waiting[[name]] <<- environment
      # Environments can hold each other, so none is whole before the outermost.
      if (depth == 1) {
        ready <- waiting
        waiting <<- list()
        unobserved(guarded(Map(receive_environment, ready, package, names(ready))))
      }
      environment
    }
    if (has_own_border(package)) {
      database$lazyLoadDBfetch <- function(...) watch_function(lazyLoadDBfetch(...), package)
    }
    database$sizes <- vapply(database$vals, `[`, 0, 2)
    packages$databases[[package]] <- database
    proceed(database)
  }
}

follow_data <- function(frame, package) {
  if (package %in% default_packages) return()
  # Using a data set runs none of its package's code.
  owner <- if (basename(frame$filebase) == "Rdata") "data sets" else package
  proceed <- frame$fun
  frame$fun <- function(database) {
    database$lazyLoadDBfetch <- function(...) note_data(lazyLoadDBfetch(...), owner)
    proceed(database)
  }
}

receive_environment <- function(environment, package, name) {
  if (has_own_border(package) && !inherits(environment, "srcfile")) {
    watch_functions_in(environment, package, function(name, fun) rebind(name, fun, environment))
  }
  adopt_environment(environment, package, name)
}

# State that `.onLoad` makes, or that a package assigns into its namespace, starts as a tiny value.
adopt_namespace <- function(package) {
  namespace <- asNamespace(package)
  sizes <- packages$databases[[package]]$sizes
  names <- setdiff(names(namespace), names(sizes)[sizes > 130])
  names <- names[!startsWith(names, ".__") & !vapply(names, bindingIsActive, NA, namespace)]
  add_environment_home(paste0("state/", package), namespace, names = sort(names))
  for (cache in Filter(is.environment, mget(intersect(names, unwatched_bindings), namespace))) {
    id <- packages$ids[[address_of(cache)]]
    if (!is.null(id)) rm(list = intersect(id, names(homes)), envir = homes)
  }
  adopt_within <- function(values, prefix, depth) {
    for (name in sort(names(Filter(is_plain_environment, values)))) {
      id <- paste0(prefix, name)
      adopt_environment(values[[name]], package, id)
      inner <- homes[[packages$ids[[address_of(values[[name]])]]]]$last
      if (depth < 2) adopt_within(inner, paste0(id, "$"), depth + 1)
    }
  }
  adopt_within(homes[[paste0("state/", package)]]$last, "$", 1)
}

adopt_library <- function(package) {
  if (!package %in% knitting_packages) tracker$has_compiled_code <- TRUE
  if (!has_own_border(package) || !is.null(packages$databases[[package]])) return()
  replace <- function(name, fun) replace_function(package, name, fun)
  watch_functions_in(asNamespace(package), package, replace)
}

adopt_packages <- function() {
  for (package in setdiff(loadedNamespaces(), packages$adopted)) {
    packages$adopted <- c(packages$adopted, package)
    watch_package(package)
    if (package == "knitr" && !is.null(asNamespace(package)$knit)) add_knitr_homes()
    if (package %in% r_packages) next
    if (length(asNamespace(package)$.__NAMESPACE__.$DLLs) > 0) adopt_library(package)
    if (!package %in% stateless_packages) guarded(adopt_namespace(package))
  }
}

# What a package has done to its own environments as it loaded is where they start.
settle_package <- function(namespace) {
  force(namespace)
  unobserved(guarded({
    # Its methods are followed by what registers them, and comparing them would load each one.
    table <- packages$ids[[address_of(namespace$.__S3MethodsTable__.)]]
    rm(list = intersect(table, names(homes)), envir = homes)
    prefix <- paste0("state/", environmentName(namespace), "/")
    for (home in mget(names(homes)[startsWith(names(homes), prefix)], homes)) {
      home$baseline <- home$last <- home$get()
    }
  }))
  namespace
}

watch_packages <- function() {
  before_function("base", "lazyLoadDBexec", follow_database)
  load_namespace <- loadNamespace
  load_as_baseline <- function(package, ...) {
    name <- as.character(package)[[1]]
    if (isNamespaceLoaded(name)) return(load_namespace(package, ...))
    call <- sys.call()
    if (isTRUE(tracker$is_setting_up) && !journal$is_open) {
      journal$is_open <- TRUE
      on.exit(journal$is_open <- FALSE)
    }
    namespace <- as_baseline(withCallingHandlers(
      while_loading(name, settle_package(load_namespace(package, ...))),
      packageNotFoundError = function(condition) {
        if (is_call_to(condition$call, "load_namespace")) condition$call <- call
        stop(condition)
      }
    ))
    packages$order <- c(packages$order, name)
    invisible(namespace)
  }
  # pkgload builds its own loader from pieces of this function's code.
  unused <- call("if", FALSE, body(load_namespace))
  body(load_as_baseline) <- call("{", unused, body(load_as_baseline))
  replace_function("base", "loadNamespace", load_as_baseline)
  attach_namespace <- attachNamespace
  replace_function("base", "attachNamespace", function(ns, ...) {
    name <- if (is.environment(ns)) environmentName(ns) else as.character(ns)[[1]]
    invisible(as_baseline(while_loading(name, attach_namespace(ns, ...))))
  })
  attach_defaults <- .First.sys
  replace_function("base", ".First.sys", function() {
    # R's version covers all that its own packages read as they load.
    is_own <- all(getOption("defaultPackages") %in% r_packages) && !length(.userHooksEnv)
    if (is_own) unobserved(as_baseline(attach_defaults())) else attach_defaults()
  })
  adopt_packages()
}

# Whether merely loading the package can change what code that never names it does.
is_pervasive <- function(package) {
  namespace <- asNamespace(package)
  names <- names(namespace)
  generics <- unlist(getNamespaceInfo(namespace, "S3methods")[, 1])
  !all(generics %in% names) || any(c(".onLoad", ".onAttach") %in% names) ||
    any(startsWith(names, ".__T__"))
}

describe_package <- function(package) {
  if (package == "base") return(list(name = package, path = system.file(), isPervasive = TRUE))
  path <- getNamespaceInfo(package, "path")
  is_installed <- file.exists(file.path(path, "Meta", "package.rds"))
  is_standard <- package %in% c(default_packages, knitting_packages)
  list(
    name = package, path = path, version = getNamespaceVersion(package)[[1]],
    isPervasive = is_pervasive(package),
    reach = if (is_installed && !is_standard) describe_reach(package),
    # pkgload loads a package from its sources.
    isInstalled = is_installed, isWatched = !is_installed && watch_attached(package)
  )
}

# Notes each use of a function through the search path, whoever computed its name.
watch_attached <- function(package) {
  place <- match(paste0("package:", package), search())
  if (is.na(place) || environmentIsLocked(as.environment(place))) return(FALSE)
  attached <- as.environment(place)
  lapply(Filter(function(name) !bindingIsActive(name, attached), names(attached)), function(name) {
    value <- attached[[name]]
    rm(list = name, envir = attached)
    makeActiveBinding(name, env = attached, function(replacement) {
      if (!missing(replacement)) value <<- replacement
      note_each(journal$names, name)
      value
    })
  })
  TRUE
}

# What was loaded or attached since the host last heard.
describe_packages <- function() {
  loaded <- loadedNamespaces()
  if (!all(packages$reported %in% loaded)) journal$has_effect <- TRUE
  added <- setdiff(c(intersect(packages$order, loaded), loaded), packages$reported)
  packages$reported <- loaded
  before <- packages$search
  packages$search <- search()
  is_package <- startsWith(search(), "package:")
  others <- grep("^package:", before %||% search(), value = TRUE, invert = TRUE)
  if (!setequal(others, search()[!is_package])) journal$has_effect <- TRUE
  for (name in setdiff(search()[!is_package], c(before, ".GlobalEnv", "Autoloads"))) {
    add_environment_home(paste0("attached/", gsub(":", "", name)), as.environment(name))
  }
  attached <- setdiff(search()[is_package], c(before, paste0("package:", default_packages)))
  for (name in Filter(is_partly_attached, attached)) {
    packages$partial[[name]] <- names(as.environment(name))
    journal$has_effect <- TRUE
  }
  exports <- Map(function(name) names(as.environment(name)), attached)
  defaults <- if (length(attached)) intersect(paste0("package:", default_packages), search())
  list(
    datasets = as.list(unlist(lapply(sub("package:", "", attached), dataset_names))),
    masked = as.list(intersect(unlist(exports), unlist(lapply(defaults, ls, all.names = TRUE)))),
    loaded = lapply(added, describe_package),
    search = as.list(search()),
    exports = lapply(exports, as.list)
  )
}

dataset_names <- function(package) {
  if (isNamespaceLoaded(package)) names(asNamespace(package)$.__NAMESPACE__.$lazydata)
}

# As after `library(include.only =)`, `use()` or `conflictRules(exclude =)`.
is_partly_attached <- function(entry) {
  package <- sub("package:", "", entry)
  if (!isNamespaceLoaded(package)) return(FALSE)
  exports <- c(getNamespaceExports(package), dataset_names(package))
  !all(exports[!startsWith(exports, ".")] %in% names(as.environment(entry)))
}

default_packages <- c("base", "methods", "datasets", "utils", "grDevices", "graphics", "stats")

# Attaches and detaches packages until the search path is `wanted`.
restore_search <- function(wanted) {
  is_in_place <- function() identical(search(), wanted[wanted %in% search()])
  for (name in search()[startsWith(search(), "package:")]) {
    if (name %in% wanted && is_in_place()) next
    if (!sub("package:", "", name) %in% default_packages) {
      suppressWarnings(detach(name, character.only = TRUE, force = TRUE))
    }
  }
  for (index in rev(seq_along(wanted))) {
    if (wanted[index] %in% search()) next
    arguments <- list(sub("package:", "", wanted[index]), pos = match(wanted[index + 1], search()))
    arguments$include.only <- packages$partial[[wanted[index]]]
    do.call(attachNamespace, arguments)
  }
  if (!identical(search(), wanted)) stop("the search path could not be restored")
}
