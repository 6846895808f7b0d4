# data.table changes its objects in place, and knows them by their address.

# After `:=`, data.table skips the next printing of that table, even in a later chunk. The setting
# holds the variable's name, since a restored table has another address.
follow_table_printing <- function() {
  state <- asNamespace("data.table")$.global
  if (!is.environment(state)) {
    return(note_hazard("missing-hook", describe_lack("data.table", ".global")))
  }
  tap("data.table", "indices", function() journal$reads_indexes <- TRUE)
  address_in <- function(name) {
    value <- if (!is_armed(name)) globalenv()[[name]] else variables[[name]]$value
    if (is.list(value)) data.table::address(value) else ""
  }
  get <- function() {
    if (!isTRUE(nzchar(state$print))) return(list())
    names <- setdiff(names(globalenv()), names(unmanaged))
    found <- sort(names[vapply(names, address_in, "") == state$print])
    if (length(found)) list(skipped = found[1]) else list()
  }
  add_home("state/data.table/printing", get, function(name, box) {
    tracker$skipped_table <- unlist(box)
  })
  tracker$before_restore <- function() tracker$skipped_table <- get()$skipped
  tracker$after_restore <- function() {
    name <- tracker$skipped_table
    state$print <- if (is.null(name)) "" else data.table::address(globalenv()[[name]])
  }
}

# A data.table needs spare room for columns to be added in place, and that is not saved.
revive_tables <- function(value, depth = 0) {
  if (inherits(value, "data.table")) return(data.table::setalloccol(value))
  if (depth > 8) value else revive_parts(value, depth)
}

revive_parts <- function(value, depth) {
  if (is_plain_environment(value) && is.null(packages$ids[[address_of(value)]])) {
    lists <- Filter(is.list, inert_values(value))
    for (name in names(lists)) rebind(name, revive_tables(lists[[name]], depth + 4), value)
  } else if (typeof(value) == "list" && !is.data.frame(value)) {
    value <- revive_list(value, depth)
  } else if (typeof(value) == "S4") {
    for (name in names(Filter(is.list, attributes(value)))) {
      attr(value, name) <- revive_tables(attr(value, name), depth + 1)
    }
  }
  value
}

revive_list <- function(value, depth) {
  revived <- lapply(.subset(value, seq_along(unclass(value))), revive_tables, depth + 1)
  attributes(revived) <- attributes(value)
  if (isS4(value)) asS4(revived) else revived
}

# The file of a table without the indexes that queries have given it; NULL if it has none.
save_core <- function(saved, boxes) {
  table <- boxes[[saved$keys[1]]][[1]]
  is_indexed <- inherits(table, "data.table") && !is.null(attr(table, "index", exact = TRUE))
  if (!is_indexed || !saved$is_saved || is_shared(saved)) return(NULL)
  attr(table, "index") <- NULL
  file <- paste0(saved$file, "-core")
  if (save_value(list(list(table), NULL), file, saved$pieces)$is_saved) file
}
