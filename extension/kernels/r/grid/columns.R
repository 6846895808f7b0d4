# The columns of the data grid's table, each in a form that can be shown, compared and searched.

# Without their packages' methods, these would show as the numbers that they are stored as.
grid_class_packages <- c(
  integer64 = "bit64", hms = "hms", haven_labelled = "haven", units = "units",
  yearmon = "zoo", yearqtr = "zoo", ITime = "data.table", Period = "lubridate"
)

# R's text functions stop at bytes that are not valid, so those are spelled out as <ff>.
readable_text <- function(text) {
  text <- enc2utf8(as.character(text))
  is_broken <- !validUTF8(text) | Encoding(text) == "bytes"
  if (any(is_broken)) text[is_broken] <- iconv(text[is_broken], "UTF-8", "UTF-8", sub = "byte")
  text
}

grid_class_kinds <- c(
  Date = "date", POSIXct = "time", factor = "levels", hms = "text", ITime = "text",
  yearmon = "text", yearqtr = "text", Period = "text", difftime = "number"
)

grid_column_kind <- function(data) {
  if (!is.atomic(data) || length(dim(data)) > 1) return("nested")
  # Beyond this, doubles would confuse neighbouring numbers, which are mostly identifiers.
  if (inherits(data, "integer64") && any(abs(data) > 2^53, na.rm = TRUE)) return("text")
  known <- intersect(names(grid_class_kinds), oldClass(data))
  if (length(known)) return(grid_class_kinds[[known[1]]])
  if (is.logical(data)) "levels" else if (is.numeric(data)) "number" else "text"
}

# What is costly for a long column is worked out when it is first used.
new_grid_column <- function(data, name) {
  for (package in grid_class_packages[intersect(oldClass(data), names(grid_class_packages))]) {
    requireNamespace(package, quietly = TRUE)
  }
  type <- class(data)[1]
  if (inherits(data, "POSIXlt")) data <- as.POSIXct(data)
  # As `scale()` gives it.
  if (is.matrix(data) && is.atomic(data) && ncol(data) == 1) data <- data[, 1]
  column <- list2env(list(data = data, name = name, type = type, kind = grid_column_kind(data)))
  column$zone <- attr(data, "tzone")[1] %||% ""
  delayedAssign("numbers", suppressWarnings(as.double(data)), assign.env = column)
  delayedAssign("coded", code_as_text(data), assign.env = column)
  delayedAssign("clock", split_times(data), assign.env = column)
  delayedAssign("is_missing", find_missing(column), assign.env = column)
  column
}

is_ranged <- function(column) column$kind %in% c("number", "date", "time")

find_missing <- function(column) {
  data <- column$data
  if (length(dim(data)) > 1) return(logical(nrow(data)))
  if (is.factor(data)) is.na(levels(data)[data]) else as.vector(is.na(data))
}

# Each distinct text once, and for each row its place among them. A missing value has NA as text.
code_as_text <- function(data) {
  if (is.factor(data)) return(list(texts = readable_text(levels(data)), codes = as.integer(data)))
  # What a class stores may not tell its values apart. Dates are many, and slow to format.
  if (is.object(data) && !inherits(data, "Date")) data <- cell_text(data)
  is_first <- !duplicated(as.vector(data))
  list(texts = cell_text(data[is_first]), codes = match(as.vector(data), as.vector(data[is_first])))
}

# A million times have few days and few times of day, and formatting is the slow part.
split_times <- function(times) {
  parts <- as.POSIXlt(times)
  seconds <- as.integer(parts$hour * 3600 + parts$min * 60 + floor(parts$sec))
  days <- code_as_text(as.Date(parts))
  distinct <- unique(seconds)
  texts <- format(.POSIXct(distinct, "UTC"), "%H:%M:%S")
  list(days = days, hours = list(texts = texts, codes = match(seconds, distinct)))
}

# A cell reads the same whichever rows are beside it.
cell_text <- function(data) {
  if (is.character(data) || is.factor(data)) return(readable_text(data))
  if (inherits(data, "POSIXct")) return(format(data, "%Y-%m-%d %H:%M:%S"))
  if (!is.double(data) || is.object(data)) return(trimws(format_cells(data)))
  replace(number_text(data), is.na(data) & !is.nan(data), NA)
}

grid_cells <- function(column, rows) {
  data <- column$data
  if (length(dim(data)) > 1) return(rep(sprintf("<%d columns>", ncol(data)), length(rows)))
  text <- cell_text(data[rows])
  is_long <- !is.na(text) & nchar(text) > 500
  replace(text, is_long, paste0(substr(text[is_long], 1, 500), "\u2026"))
}

grid_order <- function(column, is_descending) {
  if (column$kind == "nested") stop(column$name, " cannot be sorted")
  data <- column$data
  key <- if (is.character(data)) {
    readable_text(data)
  } else if (inherits(data, "integer64")) {
    bit64::rank(data)
  } else if (is.complex(data)) {
    rank(data, na.last = "keep")
  } else {
    column$numbers
  }
  order(key, decreasing = is_descending, method = "radix")
}
