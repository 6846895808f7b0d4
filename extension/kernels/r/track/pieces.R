# A long vector within a value is saved in a file of its own. A data frame that gains a column then
# costs only that column.

shortest_piece <- 2^17

is_piece <- function(value) {
  is.atomic(value) && length(unclass(value)) >= shortest_piece &&
    all(vapply(attributes(value), is.atomic, NA))
}

# Gives the value with `mark(vector)` in place of each piece, or NULL if it has none.
mark_pieces <- function(value, mark, depth = 0) {
  if (is.atomic(value)) return(if (is_piece(value)) mark(value))
  if (typeof(value) != "list" || depth > 4) return(NULL)
  parts <- .subset(value, TRUE)
  if (length(parts) > 2000) return(NULL)
  marked <- lapply(parts, mark_pieces, mark, depth + 1)
  has_piece <- !vapply(marked, is.null, NA)
  if (!any(has_piece)) return(NULL)
  parts[has_piece] <- marked[has_piece]
  with_attributes_of(value, parts)
}

# `rest` has a numbered stand-in for each of `vectors`, which are named by their addresses.
divide_pieces <- function(value) {
  vectors <- list()
  rest <- mark_pieces(value, function(vector) {
    vectors[[address_of(vector)]] <<- vector
    number <- match(address_of(vector), names(vectors))
    structure(list2env(list(number = number), parent = emptyenv()), class = "selvage_piece")
  })
  list(rest = rest %||% value, vectors = vectors)
}

with_attributes_of <- function(model, parts) {
  attributes <- attributes(model)
  # Spelled out, automatic row names would come back as ordinary ones.
  if (!is.null(attributes[["row.names"]])) attributes[["row.names"]] <- .row_names_info(model, 0L)
  attributes(parts) <- NULL
  for (name in names(attributes)) attr(parts, name) <- attributes[[name]]
  if (isS4(model)) asS4(parts) else parts
}

# A piece that a slot holds cannot be changed by R, which would copy it first. So its file still
# stands for it, until compiled code has run that could have changed it in place.
tracker_pieces <- list2env(list(era = 0))

operations$forget_pieces <- function() {
  tracker_pieces$era <- tracker_pieces$era + 1
  NULL
}

doubt_pieces <- function() {
  is_unwatched <- isTRUE(tracker$has_own_library) || isNamespaceLoaded("data.table")
  if (is_unwatched || length(journal$compiled)) operations$forget_pieces()
}

new_piece <- function(vector, file) {
  list(vector = vector, address = address_of(vector), file = file, era = tracker_pieces$era)
}

known_pieces <- function(names) {
  pieces <- unlist(lapply(names, function(name) variables[[name]]$pieces), recursive = FALSE)
  Filter(function(piece) piece$era == tracker_pieces$era, pieces)
}

save_pieces <- function(vectors, stem, known) {
  lapply(seq_along(vectors), function(number) {
    Find(function(piece) piece$address == names(vectors)[number], known) %||%
      save_piece(vectors[[number]], paste0(stem, "-", number))
  })
}

save_piece <- function(vector, file) {
  connection <- file(file, "wb")
  on.exit(close(connection))
  serialize(vector, connection, xdr = FALSE, version = 2)
  new_piece(vector, file)
}

load_piece <- function(file) {
  connection <- file(file, "rb")
  on.exit(close(connection))
  new_piece(unserialize(connection), file)
}
