# A data frame as text cells, for the notebook view and the data grid.

most_table_rows <- 1000
most_table_columns <- 200

format_cells <- function(column) {
  if (is.data.frame(column) || length(dim(column)) > 1) {
    return(rep(sprintf("<%d columns>", ncol(column)), nrow(column)))
  }
  if (is.list(column) && !inherits(column, "POSIXlt")) {
    return(vapply(column, function(cell) sprintf("<%s [%d]>", class(cell)[1], length(cell)), ""))
  }
  cells <- if (is.character(column) || is.factor(column)) column else format(column, trim = TRUE)
  cells <- substr(as.character(cells), 1, 500)
  replace(cells, is.na(column) & cells != "NaN", NA)
}

# The cells are given column by column. A missing value is NA.
describe_table <- function(table, rows) {
  shown <- seq_len(min(ncol(table), most_table_columns))
  column_of <- function(index) if (is.matrix(table)) table[, index] else .subset2(table, index)
  describe_column <- function(index) {
    column <- column_of(index)
    part <- if (length(dim(column)) == 2) column[rows, , drop = FALSE] else column[rows]
    list(
      name = colnames(table)[index] %||% sprintf("[,%d]", index),
      type = class(column)[1], isNumeric = is.numeric(column),
      cells = as.list(unname(format_cells(part)))
    )
  }
  has_names <- if (is.matrix(table)) !is.null(rownames(table)) else .row_names_info(table) > 0
  list(
    columns = lapply(shown, describe_column),
    rowNames = as.list(if (has_names) rownames(table)[rows] else as.character(rows)),
    rowCount = nrow(table), columnCount = ncol(table)
  )
}

# Whether formatting a table could run the notebook's code, which a knit would not run.
has_own_methods <- function(table) {
  classes <- unique(unlist(lapply(c(list(table), .subset(table, TRUE)), oldClass)))
  names <- names(globalenv())
  has_method <- function(class) {
    candidates <- names[endsWith(names, paste0(".", class))]
    any(vapply(candidates, exists, NA, globalenv(), mode = "function"))
  }
  any(classes %in% tracker$own_classes, paste0(".__C__", classes) %in% names) ||
    any(vapply(classes, has_method, NA))
}

# NULL for any other value, or where a column's methods fail.
table_preview <- function(value) {
  if (!is.data.frame(value) || unobserved(has_own_methods(value))) return(NULL)
  tryCatch(
    suppressWarnings(describe_table(value, seq_len(min(nrow(value), most_table_rows)))),
    error = function(condition) NULL
  )
}

preview_vector <- function(value) {
  first <- value[seq_len(min(length(value), 5))]
  text <- if (is.character(first)) encodeString(first, quote = '"') else format(first, trim = TRUE)
  substr(paste(c(text, if (length(value) > 5) "..."), collapse = " "), 1, 80)
}

dimensions_of <- function(value) {
  if (is.data.frame(value)) return(c(.row_names_info(value, 2L), length(attr(value, "names"))))
  if (is.vector(value) || is.atomic(value)) attr(value, "dim") %||% length(unclass(value))
}

# One line on a variable, without calling its methods.
summarise_value <- function(value) {
  is_plain <- is.atomic(value) && !is.object(value) && is.null(dim(value))
  list(
    type = if (is.function(value)) "function" else class(value)[1],
    dimensions = as.list(unname(dimensions_of(value))),
    isTable = is.data.frame(value) || length(attr(value, "dim")) == 2,
    preview = if (is_plain && length(value)) preview_vector(value),
    members = describe_members(value)
  )
}

# What can follow `$` or `@`, and the same for those members, in ever fewer numbers.
describe_members <- function(value, most = 500) {
  if (is.environment(value)) {
    # Looking at a member could run code.
    names <- if (!isNamespace(value)) .Internal(ls(value, FALSE, TRUE))
    return(lapply(names[seq_len(min(length(names), most))], function(name) list(name = name)))
  }
  if (typeof(value) == "S4") value <- attributes(value)[names(attributes(value)) != "class"]
  names <- if (typeof(value) == "list") attr(value, "names")
  places <- which(nzchar(names) & !is.na(names))
  if (!length(places)) return(NULL)
  most_inner <- min(most, 2000 / length(places)) %/% 4
  lapply(places[seq_len(min(length(places), most))], function(place) {
    member <- .subset2(value, place)
    is_nested <- most_inner >= 5 && !is.atomic(member)
    list(
      name = names[place], type = class(member)[1],
      members = if (is_nested) describe_members(member, most_inner)
    )
  })
}

# The data grid has a process of its own, which loads a saved value and is asked for pages.
viewed <- new.env()

operations$view_open <- function(file, pieces, key) {
  viewed$table <- member_of(load_value(file, pieces), key)
  viewed$sorting <- viewed$order <- NULL
  NULL
}

operations$view_rows <- function(start, count, sorting) {
  table <- viewed$table
  if (!identical(sorting, viewed$sorting)) {
    viewed$order <- if (!is.null(sorting)) {
      index <- sorting$column + 1
      column <- if (is.matrix(table)) table[, index] else .subset2(table, index)
      if (!is.atomic(column) || !is.null(dim(column))) stop("This column cannot be sorted")
      order(column, decreasing = sorting$isDescending, method = "radix")
    }
    viewed$sorting <- sorting
  }
  rows <- start + seq_len(max(min(count, nrow(table) - start), 0))
  describe_table(table, as.integer(if (is.null(viewed$order)) rows else viewed$order[rows]))
}
