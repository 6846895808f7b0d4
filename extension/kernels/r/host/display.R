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

table_column <- function(table, index) {
  if (is.matrix(table)) table[, index] else .subset2(table, index)
}

column_name <- function(table, index) colnames(table)[index] %||% sprintf("[,%d]", index)

has_row_names <- function(table) {
  if (is.matrix(table)) !is.null(rownames(table)) else .row_names_info(table) > 0
}

# The cells are given column by column. A missing value is NA.
describe_table <- function(table, rows) {
  shown <- seq_len(min(ncol(table), most_table_columns))
  describe_column <- function(index) {
    column <- table_column(table, index)
    part <- if (length(dim(column)) == 2) column[rows, , drop = FALSE] else column[rows]
    list(
      name = column_name(table, index),
      type = class(column)[1], isNumeric = is.numeric(column),
      cells = as.list(unname(format_cells(part)))
    )
  }
  list(
    columns = lapply(shown, describe_column),
    rowNames = as.list(if (has_row_names(table)) rownames(table)[rows] else as.character(rows)),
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
