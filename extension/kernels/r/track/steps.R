# The requests that wrap a step: restore the state before it, and report what it did.

tracker <- list2env(list(is_on = FALSE, loading = FALSE, has_compiled_code = FALSE))

# Setting key -> its group, for the settings that hold references.
setting_groups <- new.env()

# The first step is R's own start, with the user's profile.
start_tracking <- function() {
  tracker$temporary <- spellings_of(tempdir())
  tracker$is_on <- TRUE
  tracker$ignored <- character()
  tracker$has_watcher <- nzchar(Sys.getenv("SELVAGE_WATCHER_LOG"))
  add_base_homes()
  watch_files()
  watch_outside()
  watch_variables()
  watch_usage()
  watch_packages()
  open_border()
  open_journal()
}

ignore_folder <- function(folder) tracker$ignored <- c(tracker$ignored, folder)

operations$track_begin <- function() {
  open_journal()
  journal$had_seed <- unobserved(is_defined(random_seed))
  if (unobserved(open_outputs())) note_open_outputs()
  tell_watcher("begin")
  NULL
}

note_open_outputs <- function() {
  add_hazard("open-output")
  journal$has_effect <- TRUE
}

# Only compiled code makes the host choose what to save, so without any this saves too.
operations$track_end <- function(folder) {
  journal$is_open <- FALSE
  observation <- guarded(observe_step())
  if (is.null(observation)) return(tracker_failure())
  is_settled <- is.null(folder) || !tracker$has_compiled_code
  list(observation = observation, saved = if (is_settled) operations$track_save(folder, FALSE))
}

tracker_failure <- function() {
  list(failure = list(hazards = describe_hazards(), lost = journal$lost))
}

observe_step <- function() {
  end_watching()
  take_worker_reports()
  settle_seed()
  # pkgload makes namespaces without loadNamespace().
  adopt_packages()
  settle_settings()
  if (open_outputs()) note_open_outputs()
  if (isFALSE(journal$had_seed) && is_defined(random_seed)) add_hazard("unseeded")
  used <- journal$used <- describe_variables()
  if (random_seed %in% used$read && isTRUE(globalenv()[[random_seed]][1] %/% 100 %% 100 == 2)) {
    add_hazard("box-muller")
  }
  # Values that share a reference are one object to the cache.
  groups <- c(lapply(used$read, function(name) variables[[name]]$group), as.list(setting_groups))
  sharers <- members_of(unlist(groups))
  journal$grouped <- c(names(setting_groups), variable_key(sharers))
  compiled <- describe_compiled()
  doubt_pieces()
  folders <- describe_folders()
  files <- describe_files()
  packages <- describe_packages()
  c(packages, list(
    read = as.list(union(variable_key(used$read), journal$grouped)),
    changed = as.list(c(variable_key(c(used$written, used$removed)), names(journal$settings))),
    lookedUp = as.list(names(journal$names)), listsNames = journal$lists_names,
    labels = as.list(names(journal$labels)), listsLabels = journal$lists_labels,
    environment = as.list(names(journal$environment)),
    workersPackages = as.list(journal$workers_packages),
    loads = describe_loads(), usage = describe_usage(), loadsLibrary = journal$loads_library,
    assigned = as.list(variable_key(c(used$written, used$removed))),
    sharing = describe_sharing(used), compiled = compiled, folders = folders,
    files = files, listings = as.list(journal$listings), targets = as.list(journal$targets),
    libraries = as.list(session_settings$libraries()), temporary = basename(tempdir()),
    readsRandomKind = journal$reads_random_kind, hasCompiledCode = tracker$has_compiled_code,
    hazards = describe_hazards(), hasEffect = journal$has_effect, isTimed = journal$is_timed,
    leavesTemporary = leaves_temporary(), watching = describe_watching(),
    lost = journal$lost
  ))
}

members_of <- function(groups) {
  is_member <- function(name) any(variables[[name]]$group %in% groups)
  if (length(groups)) Filter(is_member, names(variables))
}

variable_key <- function(names) sprintf("var:%s", names)

variable_name <- function(key) if (startsWith(key, "var:")) substring(key, 5)

value_box <- function(key) {
  name <- variable_name(key)
  if (is.null(name)) return(setting_value(key))
  if (is_defined(name)) list(globalenv()[[name]]) else list()
}

# Saves one value, or several that share a reference. A data frame under two names is saved once,
# since data.table can change it in place.
save_boxes <- function(boxes, folder, known) {
  tracker$saved <- (tracker$saved %||% 0) + 1
  file <- paste0(folder, "/", tracker$saved)
  values <- lapply(boxes, `[[`, 1)
  addresses <- vapply(values, address_of, "")
  places <- structure(match(addresses, unique(addresses)), names = names(boxes))
  members <- if (length(boxes) > 1) places
  saved <- save_value(list(unname(values[!duplicated(addresses)]), members), file, known)
  links <- c(saved$references, addresses[vapply(values, is.data.frame, NA)])
  c(saved, list(keys = names(boxes), file = file, links = links))
}

merge_linked <- function(saves, boxes, folder, known) {
  if (length(saves) == 1) return(saves)
  group <- seq_along(saves)
  links <- lapply(saves, `[[`, "links")
  for (sharers in split(rep(group, lengths(links)), unlist(links))) {
    if (length(sharers) > 1) group[group %in% group[sharers]] <- min(group[sharers])
  }
  lapply(unname(split(saves, group)), function(members) {
    if (length(members) == 1) return(members[[1]])
    unlink(vapply(members, `[[`, "", "file"))
    known <- c(known, unlist(lapply(members, `[[`, "pieces"), recursive = FALSE))
    save_boxes(boxes[sort(vapply(members, `[[`, "", "keys"), method = "radix")], folder, known)
  })
}

# NULL for any other value.
short_strings <- function(value) {
  is_short <- is.character(value) && is.null(attributes(value)) && length(value) %in% 1:20
  if (is_short && !anyNA(value) && all(validUTF8(value))) as.list(value)
}

describe_variable <- function(name, value) {
  list(
    randomKind = if (name == random_seed && is.integer(value)) .subset(value, 1),
    summary = summarise_value(value), masks = masks_something(name), masksData = masks_data(name),
    isLocked = bindingIsLocked(name, globalenv())
  )
}

describe_saved <- function(key, box, saved) {
  value <- box[[1]]
  name <- variable_name(key)
  is_alone <- length(saved$keys) == 1 && !length(saved$references)
  absent <- list(randomKind = NULL, summary = NULL, masks = NULL, masksData = NULL, isLocked = NULL)
  variable <- if (is.null(name)) absent else describe_variable(name, value)
  c(variable, list(
    key = key, isFunction = is.function(value), isAtomic = is.atomic(value),
    text = if (is_alone && typeof(value) == "closure") function_text(value),
    strings = if (is_alone && is.null(name)) short_strings(value)
  ))
}

# Saves what the step may have changed. `recheck` adds all that it read, which compiled code can
# change in place. With no `folder`, the step has failed and nothing is saved.
operations$track_save <- function(folder, recheck) {
  guarded(save_changes(journal$used, folder, recheck)) %||% tracker_failure()
}

# Saves variables that the step did not use, and that a change in place may have reached.
operations$track_save_others <- function(folder, keys) {
  names <- vapply(keys, variable_name, "")
  groups <- unlist(lapply(names, function(name) variables[[name]]$group))
  names <- union(names, members_of(groups))
  journal$settings <- journal$grouped <- NULL
  journal$used <- list(read = names)
  operations$track_save(folder, TRUE)
}

save_changes <- function(used, folder, recheck) {
  recheck <- recheck || isTRUE(tracker$has_own_library)
  is_frame <- function(name) is_defined(name) && is.data.frame(globalenv()[[name]])
  may_be_aliased <- any(vapply(used$written, is_frame, NA))
  read <- Filter(function(name) recheck || may_be_aliased && is_frame(name), used$read)
  keys <- c(variable_key(c(used$written, used$removed, read)), names(journal$settings))
  boxes <- sapply(unique(c(keys, journal$grouped)), value_box, simplify = FALSE)
  absent <- names(boxes)[!lengths(boxes)]
  boxes <- boxes[lengths(boxes) > 0]
  saves <- if (!is.null(folder) && length(boxes)) {
    known <- known_pieces(c(used$read, used$touched))
    single <- lapply(names(boxes), function(key) save_boxes(boxes[key], folder, known))
    merge_linked(single, boxes, folder, known)
  }
  reply <- lapply(saves, function(saved) {
    list(
      file = if (saved$is_saved) saved$file, hasPointer = saved$has_pointer,
      pieces = lapply(saved$pieces, `[[`, "file"), core = save_core(saved, boxes),
      hasSource = saved$has_source,
      isShared = is_shared(saved), hasEnvironment = length(saved$references) > 0,
      members = lapply(saved$keys, function(key) describe_saved(key, boxes[[key]], saved))
    )
  })
  rearm(used, saves, absent)
  list(saves = reply, absent = as.list(absent))
}

is_shared <- function(saved) length(saved$keys) > 1 || length(saved$references) > 0

rearm <- function(used, saves, absent) {
  for (name in used$removed) drop_variable(name)
  for (name in used$touched) {
    is_locked <- bindingIsLocked(name, globalenv())
    old <- variables[[name]]
    arm_variable(name, new_slot(
      value = globalenv()[[name]], is_locked = is_locked, group = old$group,
      pieces = if (!name %in% used$written) old$pieces
    ))
  }
  for (key in absent) set_group(key, NULL)
  for (saved in saves) for (key in saved$keys) note_saved(key, saved)
}

note_saved <- function(key, saved) {
  set_group(key, if (is_shared(saved)) saved$file)
  slot <- if (!is.null(variable_name(key))) variables[[variable_name(key)]]
  if (!is.null(slot)) slot$pieces <- saved$pieces
}

set_group <- function(key, group) {
  name <- variable_name(key)
  if (!is.null(name)) {
    if (!is.null(variables[[name]])) assign("group", group, envir = variables[[name]])
  } else if (!is.null(group)) {
    setting_groups[[key]] <- group
  } else if (!is.null(setting_groups[[key]])) {
    rm(list = key, envir = setting_groups)
  }
}

operations$track_describe <- function() {
  params <- get0("params", globalenv(), inherits = FALSE)
  has_knitr <- !is.null(homes$code)
  list(
    home = R.home(), userHome = path.expand("~"),
    version = R.version.string, locale = Sys.getlocale(),
    environment = as.list(Sys.getenv()), renv = describe_renv(), format = describe_format(),
    systemFolders = as.list(system_folders()),
    knitting = as.list(if (has_knitr) find.package(knitting_packages, quiet = TRUE)),
    params = lapply(if (is.list(params)) params, serialize, connection = NULL, version = 2)
  )
}
