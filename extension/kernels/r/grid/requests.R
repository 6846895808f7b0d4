# The data grid has a process of its own, which loads a saved value and is asked for parts of it.

viewed <- new.env()

# Scrolling asks again and again for the same search, filters and order. `value` is evaluated only
# if `question` differs from the last one of that name.
unless_repeated <- function(name, question, value) {
  last <- viewed$answers[[name]]
  if (is.null(last) || !identical(last$question, question)) {
    last <- viewed$answers[[name]] <- list(question = question, value = value)
  }
  last$value
}

searched_rows <- function(text) {
  found <- logical(viewed$row_count)
  if (!nzchar(text)) return(!found)
  for (column in c(viewed$columns, viewed$row_names)) found <- found | search_column(column, text)
  found
}

selected_rows <- function(search, filters) {
  passes <- unless_repeated("search", search, searched_rows(trimws(search %||% "")))
  for (filter in filters) {
    passes <- passes & filter_column(viewed$columns[[filter$column + 1]], filter)
  }
  passes
}

listed_rows <- function(sorting, selection) {
  passes <- selected_rows(selection$search, selection$filters)
  if (is.null(sorting)) return(unname(which(passes)))
  column <- viewed$columns[[sorting$column + 1]]
  rows <- unless_repeated("order", sorting, grid_order(column, sorting$isDescending))
  rows[passes[rows]]
}

operations$view_open <- function(file, pieces, key) {
  table <- member_of(load_value(file, pieces), key)
  viewed$row_count <- nrow(table)
  viewed$columns <- lapply(seq_len(min(ncol(table), most_table_columns)), function(index) {
    new_grid_column(table_column(table, index), readable_text(column_name(table, index)))
  })
  viewed$row_names <- if (has_row_names(table)) new_grid_column(rownames(table), "")
  viewed$column_count <- ncol(table)
  viewed$answers <- list()
  list(
    columns = lapply(viewed$columns, function(column) mget(c("name", "type", "kind"), column)),
    rowCount = nrow(table), columnCount = ncol(table)
  )
}

operations$view_rows <- function(start, count, sorting, selection) {
  listed <- unless_repeated("rows", list(sorting, selection), listed_rows(sorting, selection))
  rows <- listed[start + seq_len(max(min(count, length(listed) - start), 0))]
  describe <- function(column) {
    list(
      name = column$name, type = column$type, isNumeric = column$kind == "number",
      cells = as.list(unname(grid_cells(column, rows)))
    )
  }
  names <- if (is.null(viewed$row_names)) as.character(rows) else grid_cells(viewed$row_names, rows)
  list(
    columns = lapply(viewed$columns, describe), rowNames = as.list(names),
    rowCount = length(listed), columnCount = viewed$column_count
  )
}

# The column's own filter is left out, so that the summary shows what there is to choose from.
operations$view_summary <- function(column, selection) {
  others <- Filter(function(filter) filter$column != column, selection$filters)
  summarise_column(viewed$columns[[column + 1]], selected_rows(selection$search, others))
}
