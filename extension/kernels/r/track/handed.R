# The strings that reach compiled code. Any that names a file or folder may have been opened.

# Routines that are known to do less with a path than open it, by the use that they make of it.
routine_uses <- list(
  fs_path_ = "none", fs_tidy_ = "none", fs_expand_ = "none", fs_file_code_ = "none",
  fs_strmode_ = "none", fs_getmode_ = "none", fs_dir_map_ = "none", fs_stat_ = "none",
  fs_exists_ = "exists", fs_access_ = "access", fs_realize_ = "real", fs_readlink_ = "link",
  fs_mkdir_ = "write"
)

# How many strings that name nothing are kept in mind, of those like a path and of the others.
offered_limit <- 200

folder_limit <- 20000

note_handed <- function(value, site, frame, depth = 0) {
  if (identical(site$use, "none")) return()
  if (is.list(value)) {
    # Tables and long lists are data.
    if (depth > 2 || !is.null(attr(value, "row.names"))) return()
    value <- unclass(value)
    names <- names(value)
    is_long <- length(value) > 100 && !names_file(value[[1]])
    for (index in if (!is_long) seq_along(value)) {
      if (!is.character(value[[index]]) && !is.list(value[[index]])) next
      is_path <- site$is_path || isTRUE(grepl(path_arguments, names[index], useBytes = TRUE))
      note_handed(value[[index]], list(is_path = is_path), frame, depth + 1)
    }
    return()
  }
  texts <- if (is.object(value)) unclass(value) else value
  if (length(texts) > 100 && !site$is_path && !names_file(texts)) return()
  texts <- texts[could_be_path(texts)]
  is_full <- journal$offered[["plain"]] >= offered_limit && !site$is_path
  if (is_full) texts <- texts[.Internal(file.exists(texts)) | is_like_path(texts)]
  if (length(texts)) unobserved(guarded(note_texts(unique(plain_strings(texts)), site, frame)))
}

could_be_path <- function(texts) {
  !is.na(texts) & nzchar(texts) & nchar(texts, "bytes") < 1000 & validEnc(texts) &
    Encoding(texts) != "bytes" & !grepl("\n", texts, fixed = TRUE, useBytes = TRUE)
}

names_file <- function(texts) {
  first <- if (is.character(texts)) .subset(texts, 1)
  isTRUE(length(first) && could_be_path(first) && .Internal(file.exists(first)))
}

is_like_path <- function(texts) {
  grepl("[.][[:alpha:]][[:alnum:]]{0,9}$|[[:alnum:].][/\\\\]|^/[[:alnum:]]", texts, useBytes = TRUE)
}

note_texts <- function(texts, site, frame) {
  if (identical(site$use, "write")) texts <- texts[!holds_notebook(texts)]
  if (!is.null(site$use)) return(note_paths(texts, site$use, frame))
  for (text in texts) {
    key <- paste(site$is_path, getwd(), text)
    is_file <- journal$texts[[key]] %||% note_text(text, site$is_path, frame)
    journal$texts[[key]] <- is_file
    if (is_file) journal$handed_count <- journal$handed_count + 1
  }
}

# Gives whether it was taken for a path.
note_text <- function(text, is_path, frame) {
  if (grepl("^(/vsi[[:alnum:]_]+/)*(https?|ftps?|s3|gs)://|^/vsi(curl|s3|gs|az)", text)) {
    if (is_path || startsWith(text, "/")) add_hazard("network")
    return(is_path)
  }
  path <- path_within(text)
  if (dir.exists(path)) return(note_folder(path, is_path || is_like_path(path)))
  if (file.exists(path)) return(note_with_companions(path, "handed", frame))
  if (is_like_path(path) && grepl("[*?]", path)) {
    matches <- Sys.glob(path)
    if (is_path || length(matches)) note_glob(path, frame)
    if (length(matches)) return(any(vapply(matches, note_text, NA, TRUE, frame)))
  }
  if (!is_path) return(note_offered(path, frame))
  if (grepl("%[0-9]*d", path) && !is_ignored(full_path(path))) add_hazard("numbered-images")
  note_with_companions(path, "handed", frame)
}

# Libraries take such forms as file:///a, /vsizip/a.zip/b and NETCDF:"a.nc":layer.
path_within <- function(text) {
  if (!grepl("[:/]", text) || file.exists(text)) return(text)
  path <- sub("^(file://|(/vsi[[:alnum:]_]+/)+)", "", text)
  parts <- c(path, strsplit(path, "[\"']|(?<!^[[:alpha:]]):", perl = TRUE)[[1]])
  archives <- sub("([.][[:alnum:]]+)/.*", "\\1", parts)
  files <- Filter(function(part) file.exists(part) && !dir.exists(part), c(parts, archives))
  c(files, path)[1]
}

note_offered <- function(path, frame) {
  kind <- if (is_like_path(path)) "path" else "plain"
  journal$offered[[kind]] <- journal$offered[[kind]] + 1
  if (journal$offered[[kind]] <= offered_limit) note_with_companions(path, "offered", frame)
  kind == "path"
}

# Files with the same stem may be written along with it, so their state is kept for the step's end.
note_with_companions <- function(given, use, frame) {
  note_paths(given, use, frame)
  path <- full_path(given)
  if (is.null(journal$files[[path]])) return(TRUE)
  folder <- dirname(path)
  names <- journal$neighbours[[folder]] <- journal$neighbours[[folder]] %||% list.files(folder)
  companions <- companions_of(path, names)
  journal$companions[[path]] <- journal$companions[[path]] %||%
    sapply(companions, file_signature, simplify = FALSE)
  TRUE
}

companions_of <- function(path, names) {
  stem <- paste0(sub("(.)[.][^.]*$", "\\1", basename(path)), ".")
  setdiff(file.path(dirname(path), names[startsWith(names, stem)]), path)
}

note_written_companions <- function() {
  listed <- sapply(names(journal$neighbours), list.files, simplify = FALSE)
  for (path in names(journal$companions)) {
    for (companion in companions_of(path, listed[[dirname(path)]])) {
      before <- journal$companions[[path]][[companion]] %||% list(kind = "missing")
      if (!is.null(journal$files[[companion]]) || identical(before, file_signature(companion))) next
      entry <- list(path = companion, before = before, uses = "handed")
      journal$files[[companion]] <- replace(journal$files[[path]], names(entry), entry)
    }
  }
}

holds_notebook <- function(folders) {
  real <- normalizePath(c(getwd(), folders), winslash = "/", mustWork = FALSE)
  real <- sub("/*$", "/", real)
  startsWith(real[1], real[-1])
}

# A word such as "data" may name a folder by chance; the host knows if the notebook spelled it.
note_folder <- function(given, is_certain) {
  path <- full_path(given)
  if (!is_certain && !grepl("[[:alnum:]]", given)) return(FALSE)
  if (is_ignored(path) || any(startsWith(path, tracker$temporary))) return(is_certain)
  entry <- journal$folders[[path]] %||% list(
    path = path, isAbsolute = is_absolute(given),
    before = if (!holds_notebook(path)) folder_signature(path)
  )
  entry$isCertain <- is_certain || isTRUE(entry$isCertain)
  journal$folders[[path]] <- entry
  is_certain
}

# One line for each thing within, named by its path. NULL if there are too many.
folder_signature <- function(folder) {
  lines <- character()
  while (length(folder)) {
    paths <- list.files(folder, all.files = TRUE, full.names = TRUE, no.. = TRUE)
    if (length(lines) + length(paths) > folder_limit) return(NULL)
    info <- unclass(file.info(paths, extra_cols = FALSE))
    state <- sprintf("%.0f %.6f %.6f", info$size, unclass(info$mtime), unclass(info$ctime))
    lines <- c(lines, structure(replace(state, which(info$isdir), ""), names = paths))
    folder <- paths[which(info$isdir)]
  }
  lines
}

describe_folders <- function() {
  # Compiled code may have made a folder of a path that it was handed.
  for (entry in as.list(journal$files, all.names = TRUE)) {
    is_made <- any(c("handed", "offered") %in% entry$uses) && entry$before$kind == "missing"
    if (!is_made || !dir.exists(entry$path)) next
    journal$folders[[entry$path]] <- list(
      path = entry$path, isAbsolute = entry$isAbsolute, isCertain = TRUE, before = character()
    )
  }
  unname(eapply(journal$folders, all.names = TRUE, function(entry) {
    before <- entry$before
    after <- if (!is.null(before)) folder_signature(entry$path)
    paths <- as.character(union(names(before), names(after)))
    is_same <- before[paths] == after[paths]
    list(
      path = entry$path, isAbsolute = entry$isAbsolute, isCertain = entry$isCertain,
      isWide = is.null(after), changed = as.list(if (!is.null(after)) paths[!is_same %in% TRUE])
    )
  }))
}
