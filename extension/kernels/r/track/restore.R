# Brings the process to the state that the host describes, one action at a time.

# Gives a function that loads one value. The members of a group load together, and only once.
value_loader <- function(action, groups) {
  force(action)
  force(groups)
  function() {
    group <- action$group
    saved <- if (!is.null(group)) groups[[group]]
    if (is.null(saved)) {
      saved <- tryCatch(load_value(action$file, action$pieces), error = function(condition) {
        # The host sees this even if the notebook catches the error.
        journal$lost <- action$key
        stop("the cache has lost ", action$key, call. = FALSE)
      })
      if (!is.null(group)) groups[[group]] <- saved
    }
    list(value = member_of(saved, action$key), pieces = saved$pieces)
  }
}

restore_value <- function(action, groups) {
  name <- variable_name(action$key)
  load <- value_loader(action, groups)
  if (!is.null(name)) {
    if (action$kind != "set") return(drop_variable(name))
    arm_variable(name, new_slot(load = load, is_locked = action$isLocked))
  } else {
    box <- switch(action$kind, set = list(load()$value), remove = list(), reset = NULL)
    put_setting(action$key, box)
  }
  set_group(action$key, action$group)
}

# A package may draw as it loads, and the stream that is restored has those draws behind it already.
keeping_seed <- function(code) {
  slot <- if (is_armed(random_seed)) variables[[random_seed]]
  force(code)
  if (!is.null(slot)) arm_variable(random_seed, slot)
}

operations$track_restore <- function(actions) {
  groups <- new.env()
  if (!is.null(tracker$before_restore)) tracker$before_restore()
  suppressWarnings(suppressMessages(for (action in actions) {
    switch(action$kind,
      load = keeping_seed(loadNamespace(action$name, lib.loc = c(action$library, .libPaths()))),
      search = keeping_seed(restore_search(as.character(action$entries))),
      restore_value(action, groups)
    )
  }))
  if (!is.null(tracker$after_restore)) tracker$after_restore()
  observe_settings(function(...) NULL)
  lapply(describe_packages()$loaded, `[[`, "name")
}
