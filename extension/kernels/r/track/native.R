# The border between packages and their compiled code. No hook can see into that code, but all that
# it works on passes through `.Call` and its kin. Functions with such calls are rewritten as R reads
# them from disk, in a way that `body()`, `deparse()` and error messages do not show.

native_calls <- c(".Call", ".C", ".External", ".External2", ".Fortran")

# Of a busy package, only these are followed.
file_routines <- "read|write|file|path|dir"

path_arguments <- "path|file|fname|dir$|directory|folder|dsn|repo$|dbname|url|prefix$"

# A function that is saved, or sent to a worker, takes these along. There they find no tracker.
# They run for every call and argument, so they are compiled.
border_guards <- function() {
  tracker$guards <- tracker$guards %||% lapply(
    list(
      enter = function(site) {
        border <- .AutoloadEnv$.selvage_border
        if (!is.null(border) && is.null(border$settled[[site$id]])) {
          border$enter(site, parent.frame())
        }
      },
      pass = function(value, site) {
        border <- .AutoloadEnv$.selvage_border
        if (!is.null(border) && (is.character(value) || is.list(value) || border$is_judging)) {
          border$pass(value, site, parent.frame())
        }
        value
      }
    ),
    function(fun) compiler::cmpfun(`environment<-`(fun, baseenv()))
  )
  tracker$guards
}

border <- list2env(list(
  settled = new.env(), is_judging = FALSE,
  enter = function(site, frame) if (journal$is_open) guarded(note_entry(site, frame)),
  pass = function(value, site, frame) {
    if (!journal$is_open || is_loading()) return()
    if (border$is_judging && !is_small(value)) note_data_given()
    if (is.character(value) || is.list(value)) note_handed(value, site, frame)
  }
))

open_border <- function() {
  border$journal <- journal
  assign(".selvage_border", border, envir = .AutoloadEnv)
}

watch_native_call <- function(call, package) {
  routine <- paste(if (is.character(call[[2]])) call[[2]] else all.names(call[[2]]), collapse = "")
  is_busy <- package %in% busy_packages
  if (is_busy && !grepl(file_routines, routine, ignore.case = TRUE)) return(call)
  site <- list(id = paste(package, routine), package = package, use = routine_uses[[routine]])
  is_judged <- !is_busy && is.null(site$use)
  guard_arguments(call, site, if (is_judged) list(as.call(list(border_guards()$enter, site))))
}

# `before` is the code that runs ahead of the call.
guard_arguments <- function(call, site, before) {
  guards <- border_guards()
  passing <- function(argument, name) {
    is_path <- any(grepl(path_arguments, c(name, all.vars(argument)), ignore.case = TRUE))
    call("forceAndCall", 1L, guards$pass, argument, list(use = site$use, is_path = is_path))
  }
  watched <- call
  for (index in seq_along(call)[-1]) {
    if (identical(call[[index]], quote(...))) {
      before <- c(before, list(passing(quote(list(...)), NULL)))
    } else if (index > 2 && is_computed(call[index]) && !identical(names(call)[index], "PACKAGE")) {
      watched[[index]] <- passing(call[[index]], names(call)[index])
    }
  }
  disguise(as.call(c(as.name("{"), before, watched)), call)
}

# `piece` holds one argument, which may be empty.
is_computed <- function(piece) is.call(piece[[1]]) || is.name(piece[[1]]) && nzchar(piece[[1]])

# An S4 method keeps its code in a function `.local`, which is part of its body.
reaches_native <- function(code, names = all.names(code)) any(c(native_calls, ".local") %in% names)

watch_parts <- function(code, package) {
  for (index in seq_along(code)) {
    if (is.function(code[[index]])) {
      code[[index]] <- watch_function(code[[index]], package)
    } else if (is.call(code[[index]]) && reaches_native(code[[index]])) {
      code[[index]] <- watch_code(code[[index]], package)
    }
  }
  code
}

watch_code <- function(original, package) {
  callee <- if (is.name(original[[1]])) as.character(original[[1]]) else ""
  if (callee %in% c("quote", "bquote", "substitute", "expression", "alist", "~")) return(original)
  code <- watch_parts(original, package)
  if (callee %in% native_calls && length(code) > 1) return(watch_native_call(code, package))
  is_closure <- nzchar(callee) && !is.primitive(baseenv()[[callee]])
  if (is_closure && !identical(code, original)) disguise_call(code, original) else code
}

# Gives anything else back as it is.
watch_function <- function(fun, package) {
  if (typeof(fun) != "closure") return(note_data(fun, package))
  original <- .Internal(body(fun))
  if (!is.call(original)) return(fun)
  names <- all.names(original)
  note_code(fun, names, package)
  if (!reaches_native(original, names)) return(fun)
  code <- unobserved(guarded(watch_code(original, package))) %||% original
  if (identical(code, original)) return(fun)
  watched <- .Internal(bcClose(.Internal(formals(fun)), disguise(code, original), environment(fun)))
  attributes(watched) <- attributes(fun)
  if (isS4(fun)) asS4(watched) else watched
}

# webr is a part of the embedded R.
has_own_border <- function(package) !package %in% c(r_packages, knitting_packages, "webr")

# For tables of S4 methods, and for a namespace that was not read from a database.
watch_functions_in <- function(environment, package, replace) {
  values <- as.list.environment(environment, all.names = TRUE)
  for (name in names(values)[vapply(values, typeof, "") == "closure"]) {
    watched <- watch_function(values[[name]], package)
    if (!identical(watched, values[[name]], ignore.bytecode = FALSE)) replace(name, watched)
  }
}
