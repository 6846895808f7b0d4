# Hooks in the functions of R and of packages. Whatever goes wrong in one, the notebook runs on.

# Makes a function first pass `hook` the arguments that its formals name. They are forced in the
# function's own frame, so that errors and defaults such as `pos = -1` behave as before.
# `switch` is one of `switches`. An `optional` function exists only on some systems or versions.
watch <- function(package, names, hook, switch = NULL, optional = NULL) {
  arguments <- lapply(names(formals(hook)), as.name)
  forcing <- lapply(arguments, function(name) if (name == "...") quote(list(...)) else name)
  notify <- as.call(list(guarded, as.call(c(hook, arguments))))
  code <- while_open(as.call(c(as.name("{"), forcing, notify)))
  if (!is.null(switch)) code <- call("if", call("$", journal, as.name(switch)), code)
  for (name in names) {
    lack <- find_lack(package, name, names(formals(hook)))
    if (is.null(lack)) {
      prepend_code(package, name, code)
    } else if (lack != name || !name %in% optional) {
      note_hazard("missing-hook", describe_lack(package, lack))
    }
  }
}

# A hook for a function that runs all the time, or that is often saved or sent to a worker. The
# function keeps its byte code, and holds nothing of the tracker's. The hook must never fail.
tap <- function(package, names, hook) {
  arguments <- lapply(names(formals(hook)), as.name)
  forcing <- lapply(arguments, function(name) if (name == "...") quote(list(...)) else name)
  here <- quote(.AutoloadEnv$.selvage_border)
  is_on <- bquote(!is.null(.(here)) && .(here)$journal$is_open)
  for (name in names) {
    lack <- find_lack(package, name, names(formals(hook)))
    if (!is.null(lack)) {
      note_hazard("missing-hook", describe_lack(package, lack))
      next
    }
    id <- paste(package, name)
    border[[id]] <- hook
    noting <- as.call(c(as.name("{"), forcing, as.call(c(call("[[", here, id), arguments))))
    fun <- asNamespace(package)[[name]]
    code <- disguise(call("{", call("if", is_on, noting), .Internal(bodyCode(fun))), body(fun))
    replace_function(package, name, .Internal(bcClose(formals(fun), code, environment(fun))))
  }
}

# NULL if the package has such a function, with these arguments.
find_lack <- function(package, name, arguments) {
  fun <- get0(name, asNamespace(package), mode = "function", inherits = FALSE)
  if (typeof(fun) != "closure") return(name)
  lacking <- setdiff(arguments, names(formals(fun)))
  if (length(lacking)) sprintf("the argument %s of %s", lacking[1], name)
}

while_open <- function(code) call("if", call("$", journal, quote(is_open)), code)

guarded <- function(code) {
  tryCatch(withCallingHandlers(code, warning = muffle_warning), error = note_tracker_error)
}

muffle_warning <- function(condition) invokeRestart("muffleWarning")

note_tracker_error <- function(condition) {
  add_hazard("tracker-error", paste(.subset2(condition, "message"), collapse = " "))
  NULL
}

# Without its class, so that none of its methods run. NULL for anything but text.
plain_strings <- function(value) {
  if (!is.character(value)) return(NULL)
  attributes(value) <- NULL
  value
}

plain_dots <- function(...) unlist(lapply(list(...), plain_strings))

# `names()` and `[[` would dispatch on an environment with a class.
binding_names <- function(environment) .Internal(ls(environment, TRUE, FALSE))
