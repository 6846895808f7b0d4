# What the step under way has touched. R only observes; extension/cache decides what that means.

journal <- new.env()

# Each turns off some hooks that loops call: past a limit, and while a package loads.
switches <- c("notes_lookups", "notes_spelled", "notes_bindings")

set_switches <- function(values) list2env(structure(as.list(values), names = switches), journal)

set_switches(logical(length(switches)))
journal$is_open <- FALSE

open_journal <- function() {
  kept <- names(journal) %in% c("is_open", switches)
  rm(list = names(journal)[!kept], envir = journal)
  tables <- c("variables", "names", "labels", "settings", "environment", "loading_environment")
  for (name in c(tables, "files", "temporary", "hazards")) journal[[name]] <- new.env()
  journal$lookups <- journal$spelled <- 0
  set_switches(!logical(length(switches)))
  journal$is_open <- TRUE
}

# Keeps the tracker's own doings out of the journal, and away from the compiler.
unobserved <- function(code) {
  was_open <- journal$is_open
  journal$is_open <- FALSE
  level <- set_compiler(0)
  on.exit({
    set_compiler(level)
    journal$is_open <- was_open
  })
  code
}

# The step depends on something that cannot be checked later. extension/cache/hazards.ts has the
# kinds. A hook that is missing stays so for every later step.
note_hazard <- function(kind, subject = NULL) {
  if (kind == "missing-hook") {
    tracker$missing_hooks <- union(tracker$missing_hooks, subject)
  } else if (journal$is_open && !is_loading()) {
    add_hazard(kind, subject)
  }
}

add_hazard <- function(kind, subject = NULL) {
  journal$hazards[[paste(kind, subject)]] <- list(kind = kind, subject = subject)
}

has_hazard <- function(kind) !is.null(journal$hazards[[paste(kind, NULL)]])

describe_hazards <- function() {
  for (subject in tracker$missing_hooks) add_hazard("missing-hook", subject)
  unname(as.list(journal$hazards, sorted = TRUE))
}

# The step changed R in a way that only running it again can repeat.
note_effect <- function() {
  if (journal$is_open && !is_loading()) journal$has_effect <- TRUE
}

note_each <- function(table, keys) {
  if (!journal$is_open || !is.character(keys)) return()
  keys <- keys[!is.na(keys) & nzchar(keys) & nchar(keys, "bytes") < 1000]
  if (length(keys) == 1) table[[keys]] <- TRUE else lapply(keys, assign, TRUE, envir = table)
}

r_packages <- c(
  "base", "compiler", "datasets", "graphics", "grDevices", "grid", "methods", "parallel",
  "splines", "stats", "stats4", "tcltk", "tools", "utils"
)

knitting_packages <- c("knitr", "evaluate", "xfun", "highr", "yaml")

# Who is behind the call whose frame is given: "notebook", "knitr" (Selvage included) or another
# package. R's own functions act for their callers, and are listed in `via`.
find_asker <- function(frame) unobserved(trace_asker(frame))

trace_asker <- function(frame) {
  parents <- sys.parents()
  number <- frame_number(frame)
  via <- character()
  while (isTRUE(parents[number] > 0 && parents[number] < number)) {
    number <- parents[number]
    home <- topenv(sys.frame(number), NULL)
    if (identical(home, baseenv())) return(list(name = "knitr", via = via))
    if (!isNamespace(home)) break
    name <- environmentName(home)
    if (name %in% knitting_packages) return(list(name = "knitr", via = via))
    if (!name %in% r_packages) return(list(name = name, via = via))
    via <- c(via, called_name(sys.call(number)))
  }
  list(name = "notebook", via = via)
}

called_name <- function(call) {
  callee <- call[[1]]
  if (is_call_to(callee, "::") || is_call_to(callee, ":::")) callee <- callee[[3]]
  if (is.name(callee)) as.character(callee) else ""
}

# Makes a function first pass `hook` the arguments that its formals name. They are forced in the
# function's own frame, so that errors and defaults such as `pos = -1` behave as before.
# `switch` is one of `switches`.
watch <- function(package, names, hook, switch = NULL) {
  arguments <- lapply(names(formals(hook)), as.name)
  forcing <- lapply(arguments, function(name) if (name == "...") quote(list(...)) else name)
  notify <- as.call(c(as.name("{"), forcing, as.call(c(hook, arguments))))
  code <- while_open(notify)
  if (!is.null(switch)) code <- call("if", call("$", journal, as.name(switch)), code)
  for (name in names) prepend_code(package, name, code)
}

while_open <- function(code) call("if", call("$", journal, quote(is_open)), code)
