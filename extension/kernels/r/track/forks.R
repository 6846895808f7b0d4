# A forked worker has its own copy of the journal. It leaves that in a file before it answers, and
# the step takes it in. Where one is missing, or cannot tell all, the step has a hazard.

watch_forks <- function() {
  names <- c("mcfork", "sendMaster", "mc.set.stream", "mcparallel")
  watch_fork <- function(name, hook) watch("parallel", name, hook, optional = names)
  watch_fork("mcfork", function() {
    if (is_worker()) return(add_hazard("workers"))
    journal$parent <- Sys.getpid()
    journal$forks <- (journal$forks %||% 0) + 1
    journal$namespaces <- loadedNamespaces()
  })
  watch_fork("sendMaster", function(what) unobserved(report_to_parent()))
  # It removes the seed, unless each worker gets a stream of L'Ecuyer's.
  watch_fork("mc.set.stream", function() {
    journal$lacks_seed <- !isTRUE(unobserved(globalenv()[[random_seed]])[1] %% 100 == 7)
  })
  # Its streams go on from one call to the next, in a place that is not saved.
  watch_fork("mcparallel", function() {
    if (!"mclapply" %in% vapply(sys.calls(), called_name, "")) add_hazard("workers")
  })
}

is_worker <- function() !is.null(journal$parent) && journal$parent != Sys.getpid()

# A seed that is there before the worker has set one came from the clock.
check_worker_seed <- function() {
  if (isTRUE(journal$lacks_seed) && unobserved(is_defined(random_seed))) add_hazard("workers")
  journal$lacks_seed <- FALSE
}

report_prefix <- "selvage-worker-"

worker_flags <- c(
  "lists_names", "lists_options", "lists_packages", "meets_any_class", "formats", "draws",
  "reads_indexes", "shows_source"
)

report_to_parent <- function() {
  check_worker_seed()
  loaded <- setdiff(loadedNamespaces(), c(journal$namespaces, r_packages))
  if (length(journal$folders) || length(journal$targets)) add_hazard("workers")
  # The step learns only where these are, and not what else they lead to.
  if (length(loaded)) journal$lists_packages <- TRUE
  note_written_companions()
  settle_seed()
  tables <- c("variables", "names", "environment", "hazards", "files", "compiled", "temporary")
  report <- lapply(mget(c(tables, usage_tables), journal), as.list, all.names = TRUE)
  others <- mget(c("listings", "lost", worker_flags), journal, ifnotfound = list(NULL))
  others$package_folders <- lapply(loaded, getNamespaceInfo, "path")
  others$vocabulary <- take_vocabulary()
  saveRDS(c(report, others), file.path(tempdir(), paste0(report_prefix, Sys.getpid())))
}

take_worker_reports <- function() {
  if (is.null(journal$forks)) return()
  files <- list.files(tempdir(), paste0("^", report_prefix), full.names = TRUE)
  on.exit(unlink(files))
  if (length(files) != journal$forks) return(add_hazard("workers"))
  for (file in files) take_report(readRDS(file))
}

take_report <- function(report) {
  for (table in c("variables", "names", "environment", "hazards", "temporary", usage_tables)) {
    list2env(report[[table]], journal[[table]])
  }
  # What a worker changed in compiled code ended with it.
  for (name in setdiff(names(report$compiled), names(journal$compiled))) {
    journal$compiled[[name]] <- FALSE
  }
  for (entry in report$files) {
    known <- journal$files[[entry$path]] %||% entry
    journal$files[[entry$path]] <- replace(known, "uses", list(union(known$uses, entry$uses)))
  }
  journal$listings <- unique(c(journal$listings, report$listings))
  for (flag in worker_flags) if (isTRUE(report[[flag]])) journal[[flag]] <- TRUE
  journal$workers_packages <- union(journal$workers_packages, report$package_folders)
  journal$workers_vocabulary <- c(journal$workers_vocabulary, report$vocabulary)
  journal$lost <- journal$lost %||% report$lost
}
