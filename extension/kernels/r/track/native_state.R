# Whether a package's compiled code keeps state, such as a seed or a table of units. The state
# cannot be read, so the call that the notebook made is judged by its shape: one that gives nothing
# back, or makes something of nothing, has changed or consulted something.

setter_names <- "set|seed|install|register|config|init|remove"
opener_names <- "(^|[._])open|open(fn)?$"

# How many calls of one routine are judged in a step.
judged_limit <- 3

is_small <- function(value) {
  is.null(value) || is.atomic(value) && !is.object(value) && length(value) <= 10
}

# A setter may give back a list of its settings.
is_slight <- function(result) {
  is_list <- typeof(result) == "list" && !is.object(result) && length(result) <= 50
  is_small(result) || is_list && all(vapply(result, is_small, NA))
}

has_own_seed <- function(package) {
  any(grepl("set[._]?seed", binding_names(asNamespace(package)), ignore.case = TRUE))
}

note_entry <- function(site, frame) {
  force(frame)
  package <- site$package
  if (is.null(journal$compiled[[package]])) {
    is_generator <- unobserved(has_own_seed(package))
    # Loading is repeated by itself, but a generator may take its seed from R's stream then.
    if (is_loading() && !is_generator) return()
    journal$compiled[[package]] <- is_generator
  }
  if (is_loading()) return()
  count <- journal$sites[[site$id]] <- (journal$sites[[site$id]] %||% 0) + 1
  if (count >= judged_limit || journal$compiled[[package]]) border$settled[[site$id]] <- TRUE
  number <- find_asker(frame, past_packages = TRUE)$entry
  if (!is.null(number)) unobserved(follow_entry(number, package))
}

follow_entry <- function(number, package) {
  frame <- sys.frame(number)
  # A method works on its object.
  if (exists(".Generic", frame, inherits = FALSE)) return()
  entry <- Find(function(entry) identical(entry$frame, frame), journal$entries)
  if (is.null(entry)) {
    entry <- list2env(list(
      frame = frame, name = called_name(sys.call(number)), gave_data = FALSE,
      handed = journal$handed_count, seed = globalenv()[[random_seed]]
    ))
    journal$entries <- c(journal$entries, entry)
    border$is_judging <- TRUE
    leaving <- as.call(list(leave_entry, entry, call("returnValue", private)))
    do.call(on.exit, list(leaving, TRUE), envir = frame)
  }
  entry$packages <- union(entry$packages, package)
}

note_data_given <- function() {
  for (entry in journal$entries) entry$gave_data <- TRUE
  border$is_judging <- FALSE
}

# `result` is `private` where it is not known.
leave_entry <- function(entry, result) {
  force(result)
  unobserved(guarded({
    journal$entries <- Filter(function(other) !identical(other, entry), journal$entries)
    if (!length(journal$entries)) border$is_judging <- FALSE
    if (keeps_state(entry, result)) for (name in entry$packages) journal$compiled[[name]] <- TRUE
  }))
}

keeps_state <- function(entry, result) {
  if (grepl(opener_names, entry$name, ignore.case = TRUE)) return(TRUE)
  if (!is_slight(result) && !identical(result, private)) return(FALSE)
  if (grepl(setter_names, entry$name, ignore.case = TRUE)) return(TRUE)
  is_explained <- journal$handed_count > entry$handed ||
    !identical(entry$seed, globalenv()[[random_seed]])
  !is_explained && (is.null(result) || !entry$gave_data)
}

describe_compiled <- function() {
  # A function's own `on.exit()` can displace ours.
  for (entry in journal$entries) leave_entry(entry, private)
  lapply(sort(names(journal$compiled)), function(name) {
    list(name = name, keepsState = journal$compiled[[name]])
  })
}
