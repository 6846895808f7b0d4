# State outside the workspace, such as options. It is small, so it is compared after each step.
# A home holds named values; a setting's key is "home:name".

homes <- new.env()

add_home <- function(id, get, set) {
  values <- get()
  homes[[id]] <- list2env(list(get = get, set = set, baseline = values, last = values))
}

# A value that is NULL and one that is absent differ, so values travel in a list of one or none.
boxed <- function(values, name) unname(values[names(values) == name])

changed_names <- function(before, after) {
  names <- union(names(before), names(after))
  from <- match(names, names(before))
  to <- match(names, names(after))
  is_same <- function(from, to) identical(before[[from]], after[[to]], ignore.srcref = FALSE)
  same <- !is.na(from) & !is.na(to)
  same[same] <- as.logical(mapply(is_same, from[same], to[same]))
  names[!same]
}

# Calls `on_change(id, home, name, before)` for each setting that changed since the last look.
observe_settings <- function(on_change) {
  for (id in names(homes)) {
    home <- homes[[id]]
    before <- home$last
    # There are hundreds of these with the tidyverse, so this calls as little as it can.
    whole <- home$whole
    now <- if (is.null(whole)) home$get() else .Internal(env2list(whole, TRUE, FALSE))
    if (identical(before, now, ignore.srcref = FALSE)) next
    home$last <- now
    for (name in changed_names(before, now)) on_change(id, home, name, before)
  }
}

note_setting <- function(id, home, name, before) {
  key <- paste0(id, ":", name)
  journal$settings[[key]] <- journal$settings[[key]] %||% boxed(before, name)
}

# At the end of a step: what it changed and changed back is no change.
settle_settings <- function() {
  observe_settings(note_setting)
  for (key in names(journal$settings)) {
    place <- split_key(key)
    if (identical(journal$settings[[key]], setting_value(key), ignore.srcref = FALSE)) {
      rm(list = key, envir = journal$settings)
    } else {
      place$home$own <- union(place$home$own, place$name)
    }
  }
}

# What `code` changes is part of every such process, so it joins the baseline: loading a package,
# or setting knitr up. A setting that the notebook has made its own stays a change.
as_baseline <- function(code) {
  if (!tracker$is_on || is_loading()) return(code)
  earlier <- journal$load_order
  unobserved(observe_settings(note_setting))
  tracker$loading <- TRUE
  switched <- lapply(switches, function(name) journal[[name]])
  set_switches(logical(length(switches)))
  on.exit({
    unobserved(adopt_packages())
    changed <- character()
    unobserved(observe_settings(function(id, home, name, before) {
      changed <<- c(changed, paste0(id, ":", name))
      rebase_setting(id, home, name, before)
    }))
    order <- journal$load_order
    unobserved(note_load_changes(as.character(order[seq_along(order) > length(earlier)]), changed))
    tracker$loading <- FALSE
    set_switches(switched)
  })
  code
}

rebase_setting <- function(id, home, name, before) {
  is_own <- name %in% home$own || !is.null(journal$settings[[paste0(id, ":", name)]])
  if (is_own) return(note_setting(id, home, name, before))
  kept <- home$baseline[names(home$baseline) != name]
  home$baseline <- c(kept, home$last[names(home$last) == name])
}

is_loading <- function() tracker$loading

split_key <- function(key) {
  list(home = homes[[sub(":.*", "", key)]], name = sub("^[^:]*:", "", key))
}

setting_value <- function(key) {
  place <- split_key(key)
  boxed(place$home$last, place$name)
}

# With `box` NULL, the setting goes back to its baseline.
put_setting <- function(key, box) {
  if (is.null(homes[[sub(":.*", "", key)]])) find_package_environment(sub(":.*", "", key))
  place <- split_key(key)
  home <- place$home
  home$own <- if (is.null(box)) setdiff(home$own, place$name) else union(home$own, place$name)
  home$set(place$name, box %||% boxed(home$baseline, place$name))
  home$last <- home$get()
}

# For a home whose baseline `code` makes anew.
renew_home <- function(id, code) {
  home <- homes[[id]]
  if (is.null(home)) return(code)
  own <- lapply(home$own, boxed, values = home$get())
  # A package that loads meanwhile looks at every home, and would take half of this for a change.
  rm(list = id, envir = homes)
  on.exit(homes[[id]] <- home)
  force(code)
  home$baseline <- home$get()
  Map(home$set, home$own, own)
  home$last <- home$get()
}

add_environment_home <- function(id, environment, names = NULL, skipped = NULL) {
  force(environment)
  force(names)
  force(skipped)
  get <- function() {
    if (is.null(names) && is.null(skipped)) {
      return(.Internal(env2list(environment, TRUE, FALSE)))
    }
    mget(names %||% setdiff(binding_names(environment), skipped), environment)
  }
  add_home(id, get, function(name, box) {
    exists <- exists(name, environment, inherits = FALSE)
    if (!length(box)) return(if (exists) rm(list = name, envir = environment))
    if (exists) rebind(name, box[[1]], environment) else assign(name, box[[1]], environment)
  })
  if (is.null(names) && is.null(skipped)) assign("whole", environment, envir = homes[[id]])
}

named_box <- function(name, box) structure(if (length(box)) box else list(NULL), names = name)

# Gives a function that calls `get` only when the cheaper `probe` has changed, or gives NULL.
while_unchanged <- function(probe, get) {
  last <- NULL
  function() {
    state <- probe()
    if (is.null(state) || !identical(state, last$state)) last <<- list(state = state, value = get())
    last$value
  }
}

pdf_settings <- while_unchanged(
  function() asNamespace("grDevices")$.PSenv$.PDF.Options,
  function() grDevices::pdf.options()
)

environment_variables <- while_unchanged(
  function() .Internal(Sys.getenv(character(), "")),
  function() replace(as.list(Sys.getenv()), known_words("Scratch"), NULL)
)

# Name -> a function that gets the setting when called bare, and sets it when given a value.
session_settings <- list(
  libraries = function(value) {
    if (!missing(value)) {
      own <- Filter(function(path) any(startsWith(path, tracker$temporary)), .libPaths())
      assign(".lib.loc", c(own, value), envir = environment(.libPaths))
    }
    Filter(function(path) !any(startsWith(path, tracker$temporary)), .libPaths())
  },
  locale = function(value) {
    categories <- c("LC_COLLATE", "LC_CTYPE", "LC_MONETARY", "LC_NUMERIC", "LC_TIME")
    if (!missing(value)) suppressWarnings(Map(Sys.setlocale, names(value), value))
    vapply(categories, Sys.getlocale, "")
  },
  palette = function(value) {
    if (!isNamespaceLoaded("grDevices")) return(NULL)
    if (missing(value)) return(grDevices::palette())
    # Setting it opens a device when there is none.
    devices <- grDevices::dev.list()
    grDevices::palette(value)
    for (device in setdiff(grDevices::dev.list(), devices)) grDevices::dev.off(device)
  },
  pdf = function(value) {
    if (!isNamespaceLoaded("grDevices")) return(NULL)
    if (missing(value)) pdf_settings() else do.call(grDevices::pdf.options, value)
  }
)

add_base_homes <- function() {
  scratch <- known_words("Scratch")
  get_options <- function() replace(options(), scratch, NULL)
  add_home("option", get_options, function(name, box) options(named_box(name, box)))
  add_home("env", environment_variables, function(name, box) {
    if (length(box)) do.call(Sys.setenv, named_box(name, box)) else Sys.unsetenv(name)
  })
  add_home(
    "session",
    function() lapply(session_settings, function(setting) setting()),
    function(name, box) session_settings[[name]](box[[1]])
  )
  own_hooks <- known_words("OwnHooks")
  get_hooks <- function() {
    hooks <- Filter(length, as.list(.userHooksEnv, all.names = TRUE, sorted = TRUE))
    for (start in own_hooks) hooks <- hooks[!startsWith(as.character(names(hooks)), start)]
    hooks
  }
  add_home("hook", get_hooks, function(name, box) {
    setHook(name, if (length(box)) box[[1]], "replace")
  })
  add_environment_home("plain", plain_state)
}

add_knitr_homes <- function() {
  stores <- c(
    "opts_chunk", "opts_knit", "opts_hooks", "opts_template", "knit_hooks", "knit_engines",
    "knit_patterns", code = "knit_code"
  )
  add <- function(id, store) {
    # Straight from the store, since `knit_code$get` is watched.
    get <- function() {
      values <- environment(store$merge)$defaults
      # knitr's own note of the chunk under way.
      values[names(values) != "plot_files"]
    }
    add_home(id, get, function(name, box) {
      if (length(box)) store$set(named_box(name, box)) else store$delete(name)
    })
  }
  ids <- ifelse(nzchar(names(stores)), names(stores), stores)
  Map(add, ids, mget(stores, asNamespace("knitr")))
}
