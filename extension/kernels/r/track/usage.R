# What a step uses without naming it: options, packages, classes and the graphics device.
# extension/cache/usage.ts decides from this which settings and packages bear on it.

is_one_name <- function(value) {
  is.character(value) && !is.object(value) && length(value) == 1 && nzchar(value) &&
    .Internal(nchar(value, "bytes", FALSE, FALSE)) < 1000
}

# `journal$options` is the table of the package that is loading, if one is.
note_option <- function(x) if (is_one_name(x)) .Internal(assign(x, TRUE, journal$options, FALSE))

note_options <- function(...) {
  given <- list(...)
  is_one_list <- length(given) == 1 && is.null(names(given)) && is.list(given[[1]])
  if (is_one_list) given <- unclass(given[[1]])
  asked <- if (is.null(names(given))) given else given[!nzchar(names(given))]
  for (name in c(names(given), asked)) note_option(name)
  # A package that loads looks through them all, to set those that are missing.
  if (...length() > 0 || is_loading()) return()
  if (find_asker(parent.frame())$name != "knitr") journal$lists_options <- TRUE
}

note_package <- function(name) {
  if (is.name(name)) name <- as.character(name)
  if (!tracker$loading && is_one_name(name)) journal$packages[[name]] <- TRUE
}

note_package_list <- function() {
  frame <- parent.frame()
  if (is_loading() || isTRUE(journal$lists_packages)) return()
  asker <- find_asker(frame)
  if (asker$name == "knitr") return()
  # These ask about one package. If they attach it, the search path changes, which is seen.
  if (is_one_of(asker$caller, list(library, require))) {
    return(note_package(sys.frame(sys.parents()[frame_number(frame)])$package))
  }
  home <- if (!is.null(asker$caller)) environmentName(topenv(environment(asker$caller)))
  # rmarkdown asks this whenever it prints a data frame.
  if (identical(home, "rmarkdown") && is_one_of(asker$caller, data_frame_printers())) return()
  if (!identical(home, "methods")) journal$lists_packages <- TRUE
}

data_frame_printers <- function() list(unobserved(asNamespace("rmarkdown")$knit_print.data.frame))

note_formatting <- function(x) {
  journal$formats <- TRUE
  if (is.function(x)) journal$shows_source <- TRUE
  if (is.object(x)) note_each(journal$classes, oldClass(x))
}

note_unpacked <- function(source, frame) {
  is_installed <- is.character(source) && all(is_in_library(plain_strings(source)))
  if (is_loading() || is_installed || find_asker(frame)$name == "knitr") return()
  journal$meets_any_class <- TRUE
}

# Code that is made from text can call what the notebook never spells.
note_parsed <- function(text, frame) {
  text <- plain_strings(text)
  if (!length(text) || is_loading() || find_asker(frame)$name == "knitr") return()
  found <- regmatches(text, gregexpr("[[:alpha:].][[:alnum:]._]*|%[^% ]*%", text, useBytes = TRUE))
  note_each(journal$parsed, unique(unlist(found)))
}

watch_usage <- function() {
  tap("base", "getOption", note_option)
  tap("base", "options", note_options)
  tap("base", c("isNamespaceLoaded", "getNamespace"), note_package)
  tap("base", "requireNamespace", function(package) note_package(package))
  tap("base", "getExportedValue", function(ns) note_package(ns))
  tap("base", c("search", "loadedNamespaces"), note_package_list)
  tap("base", "do.call", function(args, what) {
    if (is.character(what)) note_each(journal$names, what)
  })
  # These read `digits` and its kin from C.
  tap("base", c("format", "print", "format.default", "print.default"), note_formatting)
  tap("base", c("cat", "format.info", "prmatrix"), function() journal$formats <- TRUE)
  tap("base", "getSrcLines", function() {
    if (!is.null(knitting$position$line)) journal$shows_source <- TRUE
  })
  tap("base", "setHook", function(hookName) { # nolint: object_name_linter.
    if (!is.null(journal$loading)) journal$loading$hooks <- c(journal$loading$hooks, hookName)
  })
  watch("base", c("readRDS", "load"), function(file) note_unpacked(file, parent.frame()))
  watch("base", "unserialize", function() note_unpacked(NULL, parent.frame()))
  watch("base", c("parse", "str2expression"), function(text) note_parsed(text, parent.frame()))
  watch("base", "str2lang", function(s) note_parsed(s, parent.frame()))
}

device_functions <- list(
  graphics = c("plot.new", "par", "strwidth", "strheight", "grconvertX", "grconvertY"),
  grDevices = c("dev.size", "dev.capabilities", "palette", "col2rgb", "pdf.options"),
  grid = c("grid.Call", "grid.Call.graphics")
)

watch_device <- function(package) {
  tap(package, device_functions[[package]], function() {
    if (is_loading() || isTRUE(journal$draws)) return()
    # knitr sets the device up around each chunk, and evaluate asks about it after each statement.
    if (!is.null(homes$code) && is.null(knitting$position)) return()
    if (!identical(owner_of(parent.frame(2)), "evaluate")) journal$draws <- TRUE
  })
}

describe_usage <- function() {
  list(
    options = as.list(names(journal$options)), listsOptions = journal$lists_options,
    packages = as.list(names(journal$packages)), listsPackages = journal$lists_packages,
    classes = as.list(names(journal$classes)), meetsAnyClass = journal$meets_any_class,
    parsed = as.list(names(journal$parsed)), chunkOptions = as.list(names(journal$chunk_options)),
    formats = journal$formats, draws = journal$draws, readsIndexes = journal$reads_indexes,
    showsSource = journal$shows_source, format = as.list(names(journal$format)),
    vocabulary = c(take_vocabulary(), journal$workers_vocabulary)
  )
}
