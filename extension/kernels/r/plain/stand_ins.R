# A package named knitr that holds the few functions of knitr that most notebooks call.

plain_install_advice <- function(package) {
  install <- sprintf("install.packages(\"%s\")", package)
  if (R.version$os != "emscripten") return(sprintf("Run %s in R.", install))
  sprintf("The embedded R has only the base packages: install R, then run %s in it.", install)
}

plain_needs_knitr <- function(feature) {
  message <- paste(feature, "needs the knitr package.", plain_install_advice("knitr"))
  stop(errorCondition(message, class = "plain_needs_knitr"))
}

# What to install, for an error that comes from what this R lacks; otherwise NULL.
plain_advice <- function(condition) {
  message <- paste(conditionMessage(condition), collapse = "\n")
  if (inherits(condition, "plain_needs_knitr")) return(message)
  if (inherits(condition, "packageNotFoundError")) {
    return(paste0(message, ". ", plain_install_advice(condition$package)))
  }
  absent <- "could not find function|object '.*' not found"
  of_knitr <- "[\"'](knit_|opts_|hook_|render_|all_|is_[a-z]+_output|kables|asis_output|purl)"
  if (grepl("namespace:knitr", message, fixed = TRUE) ||
        "package:knitr" %in% search() && grepl(absent, message) && grepl(of_knitr, message)) {
    paste0(message, ": this needs the whole knitr package. ", plain_install_advice("knitr"))
  }
}

plain_option_store <- function(store, check = function(names) NULL) {
  get <- function(name, default = FALSE, drop = TRUE) {
    if (default) plain_needs_knitr(paste0(store, "$get(default = TRUE)"))
    values <- plain_state[[store]]
    if (missing(name)) return(values)
    if (drop && length(name) == 1) values[[name]] else stats::setNames(values[name], name)
  }
  set <- function(...) {
    values <- list(...)
    if (is.null(names(values)) && length(values) == 1) values <- values[[1]]
    check(names(values))
    previous <- get(names(values), drop = FALSE)
    plain_state[[store]][names(values)] <- values
    invisible(previous)
  }
  refuse <- function(...) plain_needs_knitr(paste("This use of", store))
  list(get = get, set = set, merge = refuse, restore = refuse, append = refuse, delete = refuse)
}

plain_check_knit_options <- function(names) {
  others <- setdiff(names, c("root.dir", "progress", "verbose"))
  if (length(others)) plain_needs_knitr(paste("The package option", others[1]))
}

# nolint start: object_name_linter. The arguments are knitr's.
# The host splits the script into sections, with the one parser that knows their lines.
plain_read_chunk <- function(path, lines = NULL, labels = NULL, from = NULL, to = NULL,
                             from.offset = 0L, to.offset = 0L, roxygen_comments = TRUE) {
  if (!roxygen_comments) plain_needs_knitr("read_chunk(roxygen_comments = FALSE)")
  file <- NULL
  if (is.null(lines)) {
    lines <- readLines(path, encoding = "UTF-8", warn = FALSE)
    if (is.character(path) && file.exists(path)) file <- normalizePath(path, winslash = "/")
    if (!is.null(file)) {
      note_code_file(file)
      lines <- NULL
    }
  }
  script <- list(
    file = file, text = paste(lines, collapse = "\n"), labels = labels, from = from, to = to,
    fromOffset = from.offset, toOffset = to.offset
  )
  same <- function(other) !is.null(file) && identical(other[-2], plain_data(script)[-2])
  plain_state$scripts <- c(Filter(Negate(same), plain_state$scripts), list(plain_data(script)))
  invisible()
}
# nolint end

plain_include_graphics <- function(path, error = getOption("knitr.graphics.error", TRUE), ...) {
  if (...length()) plain_needs_knitr("This use of include_graphics()")
  path <- path.expand(path)
  absent <- path[!grepl("^(f|ht)tps?://", path) & !file.exists(path)]
  if (error && length(absent)) {
    stop("Cannot find the file(s): ", paste0("\"", absent, "\"", collapse = "; "))
  }
  structure(path, class = c("knit_image_paths", "knit_asis"))
}

plain_stand_ins <- function() {
  list(
    opts_chunk = plain_option_store("opts_chunk"),
    opts_knit = plain_option_store("opts_knit", plain_check_knit_options),
    read_chunk = plain_read_chunk,
    kable = plain_kable,
    include_graphics = plain_include_graphics,
    knit_exit = function(append = "") {
      plain_request$exit <- paste(append, collapse = "\n")
      invisible()
    }
  )
}

# A real package in R's temporary folder, so that `::`, library() and require() all find it.
plain_load_stand_ins <- function() {
  library <- file.path(tempdir(), "stand-ins")
  place <- function(...) file.path(library, "knitr", ...)
  for (folder in c("Meta", "R")) dir.create(place(folder), showWarnings = FALSE, recursive = TRUE)
  description <- c(Package = "knitr", Version = "0.0", Title = "Selvage's Stand-Ins for knitr")
  write.dcf(t(description), place("DESCRIPTION"))
  built <- list(R = getRversion(), Platform = "")
  saveRDS(
    structure(list(DESCRIPTION = description, Built = built), class = "packageDescription2"),
    place("Meta", "package.rds")
  )
  dput(quote(exportPattern("^[a-z]")), place("NAMESPACE"))
  dput(quote(list2env(getOption("selvage.stand_ins"), environment())), place("R", "knitr"))
  previous <- options(selvage.stand_ins = plain_stand_ins())
  on.exit(options(previous))
  if (isNamespaceLoaded("knitr")) unloadNamespace("knitr")
  .libPaths(c(library, .libPaths()))
  loadNamespace("knitr")
  registerS3method("print", "knitr_kable", function(x, ...) cat("", "", x, sep = "\n"))
}
