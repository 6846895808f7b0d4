# Between steps, each variable of the workspace is an active binding. Its first use notes the read
# and puts a plain binding in its place, so loops run at full speed. Its value may still be on disk.

# Name -> slot, an environment with `value` or `load`, and `group` where it shares a reference.
variables <- new.env()

# Names that an effect provides, such as S4 classes. They are neither watched nor saved.
unmanaged <- new.env()

# The names whose slot is locked.
locked <- new.env()

random_seed <- ".Random.seed"

new_slot <- function(...) list2env(list(...), parent = emptyenv())

slot_value <- function(slot) {
  if (!is.null(slot$load)) {
    loaded <- unobserved(slot$load())
    slot$value <- loaded$value
    slot$pieces <- loaded$pieces
    slot$load <- NULL
  }
  slot$value
}

is_defined <- function(name) exists(name, globalenv(), inherits = FALSE)

drop_variable <- function(name) {
  if (is_defined(name)) rm(list = name, envir = globalenv())
  if (!is.null(variables[[name]])) rm(list = name, envir = variables)
  if (!is.null(locked[[name]])) rm(list = name, envir = locked)
}

arm_variable <- function(name, slot) {
  force(slot)
  drop_variable(name)
  variables[[name]] <- slot
  binding <- if (name == random_seed) seed_binding(slot) else function(value) {
    if (missing(value)) {
      value <- slot_value(slot)
      if (!journal$is_open) return(value)
      journal$variables[[name]] <- TRUE
    }
    disarm_variable(name, value)
  }
  makeActiveBinding(name, binding, globalenv())
  if (isTRUE(slot$is_locked)) lockBinding(name, globalenv())
  if (isTRUE(slot$is_locked)) locked[[name]] <- TRUE
}

disarm_variable <- function(name, value) {
  force(value)
  is_locked <- bindingIsLocked(name, globalenv())
  rm(list = name, envir = globalenv())
  assign(name, value, envir = globalenv())
  if (is_locked) lockBinding(name, globalenv())
  value
}

is_armed <- function(name) {
  !is.null(variables[[name]]) && is_defined(name) && bindingIsActive(name, globalenv())
}

# R walks its table of bindings for these, which must not change under it.
read_all_variables <- function(environment) {
  if (!identical(environment, globalenv())) return()
  journal$lists_names <- TRUE
  for (name in names(variables)) get0(name, globalenv(), inherits = FALSE)
}

# Past this many lookups, a step counts as seeing every name, and they cost nothing more.
lookup_limit <- 20000

lookup_functions <- c("exists", "get0", "get", "mget")

# Swaps the functions with hooks for R's own, or back.
follow_lookups <- function(is_wanted) {
  if (is_wanted == tracker$follows_lookups) return()
  tracker$follows_lookups <- is_wanted
  present <- mget(lookup_functions, baseenv())
  for (name in lookup_functions) rebind(name, tracker$other_lookups[[name]], baseenv())
  tracker$other_lookups <- present
}

note_lookup <- function(x, envir, inherits) {
  if (tracker$loading) return()
  journal$lookups <- journal$lookups + 1
  if (journal$lookups > lookup_limit) {
    journal$lists_names <- TRUE
    unobserved(follow_lookups(FALSE))
  } else if (is.logical(inherits) && any(inherits, na.rm = TRUE) || identical(envir, .GlobalEnv)) {
    # R's graphics ask for a few names over and over.
    is_known <- is_one_name(x) && .Internal(exists(x, journal$names, "any", FALSE))
    if (!is_known) note_each(journal$names, x)
  }
}

leave_unmanaged <- function(name, environment) {
  if (!identical(environment, globalenv())) return()
  unobserved(drop_variable(as.character(name)))
  unmanaged[[as.character(name)]] <- TRUE
  note_effect()
  note_hazard("binding")
}

# nolint start: object_name_linter. Hooks name the arguments of R's functions.
watch_variables <- function() {
  tracker$other_lookups <- mget(lookup_functions, baseenv())
  tracker$follows_lookups <- TRUE
  tap("base", lookup_functions, note_lookup)
  watch("base", "as.list.environment", function(x) read_all_variables(x))
  watch("base", "eapply", function(env) read_all_variables(env))
  # `ls(x)` takes an undefined `x` for a name on the search path.
  listed <- quote(if (missing(name)) envir else tryCatch(name, error = function(condition) NULL))
  noting <- as.call(list(note_ls, quote(listed)))
  notify <- call("{", call("<-", quote(listed), listed), as.call(list(guarded, noting)))
  for (lister in c("ls", "objects")) {
    prepend_code("base", lister, while_open(notify))
  }
  watch("base", "makeActiveBinding", function(sym, env) leave_unmanaged(sym, env), "notes_bindings")
  watch("base", "delayedAssign", switch = "notes_bindings", function(x, assign.env) {
    leave_unmanaged(x, assign.env)
  })
  watch("base", "set.seed", note_seeding)
}
# nolint end

note_ls <- function(listed) {
  frame <- parent.frame()
  is_named <- is.atomic(listed) && isTRUE(.subset(listed, 1) %in% c(1, ".GlobalEnv"))
  if (!is_named && !identical(listed, globalenv())) return()
  if (find_asker(frame)$name != "knitr") journal$lists_names <- TRUE
}

is_s4_definition <- function(name) {
  if (startsWith(name, ".__") || name %in% c(".requireCachedGenerics", ".SigLength")) return(TRUE)
  if (bindingIsActive(name, globalenv())) return(FALSE)
  value <- globalenv()[[name]]
  isS4(value) && is.function(value)
}

# Sorts the names that the step used into `read`, `written` and `removed`.
describe_variables <- function() {
  present <- setdiff(names(globalenv()), names(unmanaged))
  # This runs for every variable after every step, so it calls no closure of ours.
  is_untouched <- present %in% names(variables) &
    vapply(present, bindingIsActive, NA, globalenv()) &
    vapply(present, bindingIsLocked, NA, globalenv()) == present %in% names(locked)
  touched <- present[!is_untouched]
  for (name in Filter(is_s4_definition, touched)) {
    if (!is.null(variables[[name]])) rm(list = name, envir = variables)
    unmanaged[[name]] <- TRUE
    journal$has_effect <- TRUE
    touched <- setdiff(touched, name)
  }
  # Locking a variable relies on its value without reading it.
  read <- union(names(journal$variables), Filter(is_armed, touched))
  is_same <- function(name) {
    slot <- variables[[name]]
    name %in% read && address_of(globalenv()[[name]]) == address_of(slot_value(slot)) &&
      bindingIsLocked(name, globalenv()) == isTRUE(slot$is_locked)
  }
  list(
    read = read,
    touched = touched,
    written = touched[!vapply(touched, is_same, NA)],
    removed = setdiff(names(variables), present)
  )
}

# Whether a lookup of this name would find something even without the workspace.
masks_something <- function(name) exists(name, parent.env(globalenv()))

# A data set or a constant, which code that has lost its variable would use without an error.
masks_data <- function(name) {
  masks_something(name) && !exists(name, parent.env(globalenv()), mode = "function")
}
