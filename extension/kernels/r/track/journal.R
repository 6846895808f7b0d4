# What the step under way has touched. extension/cache makes a record of it.

journal <- new.env()

# Each turns off some hooks that loops call: past a limit, and while a package loads.
switches <- c("notes_spelled", "notes_bindings")

set_switches <- function(values) list2env(structure(as.list(values), names = switches), journal)

set_switches(logical(length(switches)))
journal$is_open <- FALSE

usage_tables <- c("options", "packages", "classes", "parsed", "chunk_options", "format")

open_journal <- function() {
  journal$is_open <- FALSE
  kept <- names(journal) %in% c("is_open", switches)
  rm(list = names(journal)[!kept], envir = journal)
  tables <- c("variables", "names", "labels", "settings", "environment", "loads")
  compiled <- c("compiled", "sites", "texts", "folders", "neighbours", "companions")
  for (name in c(tables, usage_tables, compiled, "files", "temporary", "hazards")) {
    journal[[name]] <- new.env()
  }
  follow_lookups(TRUE)
  journal$lookups <- journal$spelled <- journal$handed_count <- 0
  journal$seed_gets <- journal$seed_puts <- 0
  journal$earlier_temporary <- unobserved(list.files(tempdir(), all.files = TRUE, no.. = TRUE))
  journal$offered <- c(path = 0, plain = 0)
  border$settled <- new.env()
  border$is_judging <- FALSE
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
  keys <- plain_strings(keys)
  keys <- keys[!is.na(keys) & nzchar(keys) & nchar(keys, "bytes") < 1000]
  if (length(keys) == 1) table[[keys]] <- TRUE else lapply(keys, assign, TRUE, envir = table)
}

r_packages <- c(
  "base", "compiler", "datasets", "graphics", "grDevices", "grid", "methods", "parallel",
  "splines", "stats", "stats4", "tcltk", "tools", "utils"
)

knitting_packages <- c("knitr", "evaluate", "xfun", "highr", "yaml")

# Who is behind the call whose frame is given: "notebook", "knitr" (Selvage included) or another
# package. R's own functions act for their callers, and are listed in `via`. `caller` is the
# function that made the call, and `entry` numbers the frame that the notebook's code opened.
find_asker <- function(frame, past_packages = FALSE) {
  # Most calls are knitr's own, and going through the stack is slow.
  caller <- .Internal(do.call(parent.frame, list(), frame))
  home <- .Internal(environmentName(.Internal(topenv(caller, NULL))))
  if (any(home == knitting_packages)) return(list(name = "knitr", via = character()))
  unobserved(trace_asker(frame, past_packages))
}

trace_asker <- function(frame, past_packages) {
  parents <- sys.parents()
  entry <- number <- frame_number(frame)
  asker <- list(name = "notebook", via = character(), caller = caller_of(frame))
  while (isTRUE(parents[number] > 0 && parents[number] < number)) {
    number <- parents[number]
    name <- owner_of(sys.frame(number))
    if (is.null(name)) break
    if (name %in% knitting_packages) return(replace(asker, "name", "knitr"))
    if (name %in% r_packages) {
      asker$via <- c(asker$via, called_name(sys.call(number)))
    } else if (past_packages) {
      entry <- number
    } else {
      return(replace(asker, "name", name))
    }
  }
  c(asker, entry = if (entry > 0) entry)
}

# NULL for the notebook's own code.
owner_of <- function(frame) {
  home <- topenv(frame, NULL)
  if (identical(home, baseenv())) "knitr" else if (isNamespace(home)) environmentName(home)
}

called_name <- function(call) {
  callee <- call[[1]]
  if (is_call_to(callee, "::") || is_call_to(callee, ":::")) callee <- callee[[3]]
  if (is.name(callee)) as.character(callee) else ""
}
