# Which files a step reads, probes, lists and writes.

# How many paths a step may merely spell out before the rest are passed over.
spelled_limit <- 5000

file_signature <- function(path) {
  info <- unclass(suppressWarnings(file.info(path, extra_cols = FALSE)))
  kind <- if (is.na(info$isdir)) "missing" else if (info$isdir) "directory" else "file"
  list(kind = kind, size = info$size, mtime = unclass(info$mtime), ctime = unclass(info$ctime))
}

is_absolute <- function(path) grepl("^([/\\\\~]|[A-Za-z]:)", path, useBytes = TRUE)

# Links stay unresolved, so that pointing one elsewhere is a change.
full_path <- function(path) {
  path <- if (is_absolute(path)) path.expand(path) else paste0(getwd(), "/", path)
  if (is_windows) windows_spelling(path, getwd()) else path
}

# extension/cache/observation.ts has the uses. `weigh` turns "status" into some of them.
note_files <- function(paths, use, frame) {
  force(frame)
  if (is.character(paths)) unobserved(note_paths(plain_strings(paths), use, frame))
}

# The folder above the temporary one is made for this process too.
is_ignored <- function(path) {
  any(startsWith(path, tracker$ignored)) || path %in% dirname(tracker$temporary) ||
    is_windows && is_windows_null(path)
}

is_in_library <- function(paths) {
  Reduce(`|`, lapply(paste0(.libPaths(), "/"), startsWith, x = paths), is.na(paths))
}

note_paths <- function(paths, use, frame) {
  asker <- NULL
  find <- function() asker <<- asker %||% find_asker(frame)
  # A package's own hash covers what R reads to load it. A missing one is missed by DESCRIPTION.
  if (is_loading()) paths <- paths[!is_in_library(paths) | endsWith(paths, "/DESCRIPTION")]
  # Packages such as ps look the machine up as they load, and it is never the same twice.
  if (is_loading()) paths <- paths[!grepl("^/(proc|sys)/", paths, useBytes = TRUE)]
  for (path in paths[!is.na(paths) & nzchar(paths) & nchar(paths, "bytes") < 1000]) {
    note_file(path, use, find)
  }
}

note_file <- function(given, use, find) {
  path <- full_path(given)
  if (is_ignored(path)) return()
  if (any(startsWith(path, tracker$temporary))) return(note_temporary(path, use, find))
  if (use %in% c("real", "link", "access") && (is_in_library(path) || find()$name == "knitr")) {
    return()
  }
  entry <- journal$files[[path]] %||%
    list(path = path, before = file_signature(path), isLoading = is_loading(),
         loader = journal$loading$name)
  # Packages make a whole path of the one that they are given, which ties nothing to this folder.
  entry$isAbsolute <- !isFALSE(entry$isAbsolute) && is_absolute(given)
  journal$files[[path]] <- add_use(entry, use, find)
}

add_use <- function(entry, use, find) {
  if (use == "status" || use %in% c("probe", "named") && !"read" %in% entry$uses) {
    use <- weigh(use, find(), entry$path)
  }
  is_unseen <- any(use %in% c("named", "spelled", "handed", "offered"))
  if (is_unseen && is.null(entry$inWriter)) entry$inWriter <- is_in_writer()
  # Once the step has replaced a file, what it held before no longer matters.
  if (!"write" %in% entry$uses) entry$uses <- union(entry$uses, use)
  entry
}

# Whether a package's function for saving is under way, which makes a changed file a plain output.
is_in_writer <- function() {
  names <- vapply(sys.calls(), called_name, "")
  for (number in grep("^(f?write|ggsave|save|export|agg_|vroom_write|st_write)", names)) {
    frame <- sys.frame(number)
    if (isNamespace(topenv(frame, NULL))) return(!isTRUE(frame[["append"]]))
  }
  FALSE
}

# The temporary folder goes with the process, so nothing may pass through it between steps.
note_temporary <- function(path, use, find) {
  if (!is.null(journal$temporary[[path]]) || is_loading()) return()
  asker <- find()$name
  if (asker == "knitr" || any(startsWith(path, .libPaths()))) return()
  within <- substring(path, nchar(tracker$temporary[startsWith(path, tracker$temporary)][1]) + 1)
  is_earlier <- sub("[/\\\\].*", "", sub("^[/\\\\]+", "", within)) %in% journal$earlier_temporary
  exists <- is_earlier && file.exists(path) && !dir.exists(path)
  journal$temporary[[path]] <- asker == "notebook"
  if (exists && !use %in% c("write", "spelled", "real")) add_hazard("reads-temporary")
}

# An archive is a file like any other. What it unpacks to, outside the temporary folder,
# is not seen.
note_unpacking <- function(archive, is_listing, folder, frame) {
  note_files(archive, "read", frame)
  is_scratch <- any(startsWith(unobserved(full_path(plain_strings(folder))), tracker$temporary))
  if (!isTRUE(is_listing) && !is_scratch) note_hazard("archive")
}

note_connection <- function(description, open, frame) {
  description <- plain_strings(description)
  if (length(description) != 1) return()
  if (grepl("^(https?|ftps?)://", description)) return(note_hazard("network"))
  if (grepl("^(stdin$|clipboard|X11_)", description)) return(note_hazard("outside-input"))
  note_files(sub("^file://", "", description), connection_use(.subset(open, 1), frame), frame)
}

connection_use <- function(mode, frame) {
  if (grepl("^(a|r[bt]?[+])", mode)) return("append")
  # A connection that is not yet open may turn out to be for writing.
  is_saving <- !nzchar(mode) && is_one_of(caller_of(frame), list(save, saveRDS))
  if (is_saving || startsWith(mode, "w")) "write" else "read"
}

note_listing <- function(paths, listing, frame) {
  if (is_loading()) return()
  paths <- plain_strings(paths)
  for (given in paths[!is.na(paths)]) {
    path <- full_path(given)
    if (any(startsWith(path, c(tracker$temporary, tracker$ignored)))) {
      if (find_asker(frame)$name == "notebook") note_hazard("lists-temporary")
      next
    }
    names <- unobserved(list.files(
      path,
      all.files = listing$hidden, recursive = listing$recursive, include.dirs = TRUE, no.. = TRUE
    ))
    entry <- c(listing, list(path = path, isAbsolute = is_absolute(given), names = as.list(names)))
    journal$listings[[length(journal$listings) + 1]] <- entry
  }
}

note_glob <- function(pattern, frame) {
  folder <- dirname(pattern)
  recursive <- grepl("[*?[]", folder)
  while (grepl("[*?[]", folder)) folder <- dirname(folder)
  hidden <- grepl("(^|/)[.][^./]", substring(pattern, if (folder == ".") 1 else nchar(folder) + 1))
  name <- if (!grepl("[", pattern, fixed = TRUE)) utils::glob2rx(basename(pattern))
  note_listing(folder, list(hidden = hidden, recursive = recursive, pattern = name), frame)
}

# A device's file name may hold a page number, such as %03d.
note_device_file <- function(name, frame) {
  name <- plain_strings(name)
  if (length(name) != 1) return()
  if (!grepl("%", name, fixed = TRUE)) return(note_files(name, "write", frame))
  if (find_asker(frame)$name != "knitr") note_hazard("numbered-images")
}

# Between two files, R copies through file.create() and file.append(), which are watched.
note_copy <- function(from, to, overwrite, frame) {
  if (!isTRUE(unobserved(dir.exists(to)))) return()
  if (any(unobserved(dir.exists(from)))) note_hazard("copies-folder")
  note_files(from, "read", frame)
  note_files(paste0(to, "/", basename(from)), if (isTRUE(overwrite)) "write" else "probe", frame)
}

plain_part <- function(part) if (is.object(part)) plain_strings(part) else part

# nolint start: object_name_linter. Hooks name the arguments of R's functions.
watch_files <- function() {
  watch("base", c("file", "gzfile", "bzfile", "xzfile"), function(description, open) {
    note_connection(description, open, parent.frame())
  })
  watch("base", "unz", function(description) note_files(description, "read", parent.frame()))
  watch("base", "readRenviron", function(path) note_files(path, "read", parent.frame()))
  watch("base", "file.path", switch = "notes_spelled", function(...) {
    journal$spelled <- journal$spelled + 1
    journal$notes_spelled <- journal$spelled < spelled_limit
    parts <- if (tracker$has_compiled_code) lapply(list(...), plain_part)
    paths <- unobserved(do.call(file.path, as.list(parts)))
    if (length(paths) <= spelled_limit) note_files(paths, "spelled", parent.frame())
  })
  watch_probes()
  watch_listing()
  watch_file_changes()
}

watch_listing <- function() {
  watch("base", c("list.files", "dir"), function(path, pattern, all.files, recursive, ignore.case) {
    listing <- list(hidden = isTRUE(all.files), recursive = isTRUE(recursive))
    if (is.character(pattern) && isFALSE(ignore.case)) listing$pattern <- plain_strings(pattern)[1]
    note_listing(path, listing, parent.frame())
  })
  watch("base", "list.dirs", function(path, recursive) {
    note_listing(path, list(hidden = TRUE, recursive = isTRUE(recursive)), parent.frame())
  })
  watch("base", "Sys.glob", function(paths) {
    for (pattern in plain_strings(paths)) note_glob(pattern, parent.frame())
  })
}

watch_file_changes <- function() {
  watch("base", "file.create", function(...) note_files(plain_dots(...), "write", parent.frame()))
  watch("base", "file.remove", function(...) {
    for (use in c("probe", "remove")) note_files(plain_dots(...), use, parent.frame())
  })
  watch("base", "unlink", function(x) {
    if (any(grepl("[*?]", plain_strings(x)))) note_hazard("removes-by-pattern")
    note_files(x, "remove", parent.frame())
  })
  watch("base", "file.append", function(file1, file2) {
    note_files(file2, "read", parent.frame())
    note_files(file1, "append", parent.frame())
  })
  watch("base", "file.rename", function(from, to) {
    note_files(from, "remove", parent.frame())
    note_files(to, "write", parent.frame())
  })
  watch("base", "file.copy", function(from, to, overwrite) {
    if (!is.character(from) || !is.character(to)) return()
    note_copy(plain_strings(from), plain_strings(to), overwrite, parent.frame())
  })
  watch("base", "dir.create", function(path, showWarnings) {
    note_files(path, if (isTRUE(showWarnings)) "probe" else "write", parent.frame())
  })
  links <- c("file.symlink", "file.link", "Sys.setFileTime")
  watch_hazard("base", links, "links", notebook_only = TRUE)
  watch("base", "Sys.chmod", function(paths) {
    # The mode of a file that the step wrote is stored with it.
    is_written <- function(path) "write" %in% journal$files[[full_path(path)]]$uses
    if (all(vapply(plain_strings(paths), is_written, NA))) return()
    if (find_asker(parent.frame())$name == "notebook") note_hazard("links")
  })
}
# nolint end

# By whomever, and however it was written.
leaves_temporary <- function() {
  present <- list.files(tempdir(), all.files = TRUE, no.. = TRUE)
  touched <- names(journal$temporary)
  !all(present %in% journal$earlier_temporary) || any(file.exists(touched) & !dir.exists(touched))
}

describe_files <- function() {
  is_left <- function(path) journal$temporary[[path]] && file.exists(path)
  if (any(vapply(names(journal$temporary), is_left, NA))) add_hazard("leaves-temporary")
  note_written_companions()
  unname(eapply(journal$files, all.names = TRUE, function(entry) {
    after <- file_signature(entry$path)
    list(
      path = entry$path, uses = as.list(entry$uses), before = entry$before$kind,
      isChanged = if (after$kind == "file") !identical(after, entry$before) else FALSE,
      after = after[c("kind", "size", "mtime")],
      isAbsolute = entry$isAbsolute, isLoading = entry$isLoading, loader = entry$loader,
      inWriter = entry$inWriter
    )
  }))
}
