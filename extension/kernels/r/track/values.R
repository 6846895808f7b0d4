# Saves values to files and loads them again. Equal values must give equal bytes.

address_of <- function(value) as.character(list(.Internal(address(value))))

# Pointers that R objects carry as a convenience, and that a restored object can do without.
find_dispensable <- function(value, depth = 0) {
  attributes <- attributes(value)
  found <- Filter(function(item) typeof(item) == "externalptr", attributes[dispensable_attributes])
  if (is_closed_connection(value)) found <- c(found, attributes["conn_id"])
  inner <- c(if (typeof(value) == "list") .subset(value, TRUE), attributes)
  inner <- if (depth < 8) Filter(function(item) is.list(item) || is.object(item), inner)
  c(vapply(found, address_of, ""), unlist(lapply(inner, find_dispensable, depth + 1)))
}

is_closed_connection <- function(value) {
  id <- attr(value, "conn_id", exact = TRUE)
  is_same <- function(number) identical(attr(getConnection(number), "conn_id"), id)
  typeof(id) == "externalptr" && !any(vapply(getAllConnections(), is_same, NA))
}

is_null_pointer <- function(pointer) {
  typeof(pointer) == "externalptr" && as.character(list(pointer)) == as.character(list(stand_in()))
}

# What a restored value has in place of a dispensable pointer.
stand_in <- function() {
  tracker$stand_in <- tracker$stand_in %||% unserialize(serialize(.Internal(address(NULL)), NULL))
}

is_stand_in <- function(pointer) address_of(pointer) == address_of(stand_in())

# One that points nowhere may carry data in its tag, as a sequence of Biostrings does.
is_carrier <- function(pointer) is_null_pointer(pointer) && !is_stand_in(pointer)

has_live_pointer <- function(pointers, value, environments) {
  pointers <- Filter(Negate(is_null_pointer), pointers)
  if (!length(pointers)) return(FALSE)
  frames <- lapply(environments, inert_values)
  spare <- c(find_dispensable(c(list(value), unname(frames))), unlist(lapply(frames, find_rebuilt)))
  !all(vapply(pointers, address_of, "") %in% spare)
}

# The pointers that a reference class makes again when it finds them empty.
find_rebuilt <- function(fields) {
  package <- attr(oldClass(fields[[".self"]]), "package")
  if (is.null(package)) return(NULL)
  # A field with a class keeps its value under this prefix.
  is_rebuilt <- sub("^[.]->", "", names(fields)) %in% known_words("Rebuilt", package)
  vapply(fields[is_rebuilt], address_of, "")
}

# Those that can be read without running code, which an argument that was never used would.
inert_values <- function(environment) {
  mget(Filter(function(name) is_inert(name, environment), binding_names(environment)), environment)
}

is_inert <- function(name, environment) {
  if (name == "..." || bindingIsActive(name, environment)) return(FALSE)
  !is.language(eval(as.call(list(substitute, as.name(name))), environment))
}

# Gives the addresses of the environments within, and whether it holds a pointer. Version 2 of the
# format writes compact sequences out, so `1:3` and `c(1L, 2L, 3L)` are saved alike.
# Pieces among `known` are not written again.
save_value <- function(value, file, known) {
  divided <- divide_pieces(value)
  pieces <- list()
  environments <- new.env()
  pointers <- list()
  sources <- list()
  name_reference <- function(reference) {
    if (!is.environment(reference)) {
      if (is_carrier(reference)) return(NULL)
      pointers[[length(pointers) + 1]] <<- reference
      return("pointer")
    }
    if (identical(reference, private)) return("private")
    if (inherits(reference, "selvage_piece")) return(c("piece", reference$number))
    address <- address_of(reference)
    if (!is.null(packages$ids[[address]])) return(c("package", packages$ids[[address]]))
    # A source file's environment holds the time at which it was parsed.
    if (inherits(reference, "srcfilecopy")) {
      lines <- unlist(strsplit(paste0(.subset2(reference, "lines"), "\n"), "\n", fixed = TRUE))
      sources[[address]] <<- sources[[address]] %||% list(reference$filename, lines)
      return(c("source", match(address, names(sources))))
    }
    environments[[address]] <- reference
    NULL
  }
  write <- function() {
    pieces <<- save_pieces(divided$vectors, file, known)
    connection <- file(file, "wb")
    on.exit(close(connection))
    # The warning is that a package may be missing on loading.
    suppressWarnings(
      serialize(divided$rest, connection, xdr = FALSE, version = 2, refhook = name_reference)
    )
    serialize(unname(sources), connection, xdr = FALSE, version = 2)
  }
  is_saved <- succeeds(write())
  if (!is_saved) unlink(file)
  list(
    references = names(environments),
    has_pointer = has_live_pointer(pointers, value, as.list(environments)),
    is_saved = is_saved, pieces = pieces, has_source = length(sources) > 0
  )
}

succeeds <- function(code) {
  fail <- function(condition) FALSE
  run <- function() {
    force(code)
    TRUE
  }
  tryCatch(run(), warning = fail, error = fail)
}

member_of <- function(loaded, key) loaded$values[[loaded$places[key] %||% 1]]

load_value <- function(file, piece_files) {
  pieces <- lapply(piece_files, load_piece)
  sources <- list()
  has_pointers <- FALSE
  find_reference <- function(name) {
    switch(name[1],
      private = private,
      piece = pieces[[as.integer(name[2])]]$vector,
      package = find_package_environment(name[2]),
      source = sources[[name[2]]] <<- sources[[name[2]]] %||% srcfilecopy("", character()),
      pointer = {
        has_pointers <<- TRUE
        stand_in()
      }
    )
  }
  connection <- file(file, "rb")
  on.exit(close(connection))
  value <- unserialize(connection, refhook = find_reference)
  texts <- unserialize(connection)
  for (number in names(sources)) {
    text <- texts[[as.integer(number)]]
    list2env(list(filename = text[[1]], lines = text[[2]], fixedNewlines = TRUE), sources[[number]])
  }
  if (has_pointers && isNamespaceLoaded("data.table")) value <- revive_tables(value)
  list(values = value[[1]], places = value[[2]], pieces = pieces)
}

# A function's bytes change when R compiles it, and hold the whole chunk that defined it.
function_text <- function(fun) {
  control <- c("keepNA", "keepInteger", "showAttributes", "niceNames", "hexNumeric")
  source <- attr(fun, "srcref")
  attr(fun, "srcref") <- NULL
  home <- environmentName(environment(fun))
  if (!nzchar(home)) return(NULL)
  paste(c(deparse(fun, control = control), as.character(source), home), collapse = "\n")
}
