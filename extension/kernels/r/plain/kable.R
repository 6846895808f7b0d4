# The stand-in for kable(): pipe tables only.

# nolint start: object_name_linter. The arguments are knitr's.
plain_kable <- function(x, format = getOption("knitr.table.format", "pipe"),
                        digits = getOption("digits"), row.names = NA, col.names = NA, align,
                        caption = NULL, label = NULL, format.args = list(), escape = TRUE, ...) {
  if (!isTRUE(format %in% c("pipe", "markdown")) || inherits(x, "list") || ...length()) {
    plain_needs_knitr("This use of kable(), beyond one Markdown table,")
  }
  if (!is.matrix(x)) x <- as.data.frame(x)
  x <- utils::head(x, getOption("knitr.kable.max_rows", Inf))
  columns <- lapply(seq_len(ncol(x)), function(index) if (is.matrix(x)) x[, index] else x[[index]])
  if (any(vapply(columns, NCOL, 1) > 1)) plain_needs_knitr("kable() of nested columns")
  if (missing(align)) align <- ifelse(vapply(columns, is.numeric, NA), "r", "l")
  align <- plain_table_alignment(align, ncol(x))
  cells <- Map(plain_table_cells, columns, rep_len(digits, ncol(x)), list(format.args))
  headings <- if (identical(col.names, NA)) colnames(x) else col.names
  if (plain_shows_row_names(x, row.names)) {
    cells <- c(list(rownames(x)), cells)
    align <- c("l", align)
    if (!is.null(headings)) headings <- utils::tail(c("", headings), length(cells))
  }
  headings <- headings %||% rep("", length(cells))
  plain_pipe_table(cells, headings, align, caption)
}
# nolint end

plain_table_alignment <- function(align, count) {
  if (is.null(align)) plain_needs_knitr("kable(align = NULL)")
  align <- rep_len(unlist(strsplit(align, "")), count)
  if (!all(align %in% c("l", "r", "c"))) stop("'align' must hold only 'l', 'r' and 'c'")
  align
}

plain_shows_row_names <- function(x, wish) {
  if (!is.na(wish)) return(wish)
  !is.null(rownames(x)) && !identical(rownames(x), as.character(seq_len(nrow(x))))
}

plain_pipe_table <- function(cells, headings, align, caption) {
  if (length(headings) != length(cells)) stop("'col.names' must name each column")
  rows <- do.call(paste, c(unname(Map(plain_table_column, cells, headings, align)), sep = "|"))
  title <- if (length(caption) && !anyNA(caption)) c(paste("Table:", caption), "")
  structure(c(title, paste0("|", rows, "|")), format = "pipe", class = "knitr_kable")
}

plain_table_cells <- function(values, digits, arguments) {
  text <- if (is.numeric(values)) {
    do.call(format, c(list(round(values, digits), trim = TRUE), arguments))
  } else if (is.character(values)) {
    values
  } else {
    format(values, trim = TRUE)
  }
  text[is.na(values)] <- getOption("knitr.kable.NA", "NA")
  if (is.null(getOption("knitr.kable.NA")) && is.double(values)) text[is.nan(values)] <- "NaN"
  text
}

plain_table_column <- function(cells, heading, align) {
  text <- gsub("|", "&#124;", c(paste(heading), trimws(cells)), fixed = TRUE)
  shown <- gsub("(?<!`)\\[([^]]+)\\]\\([^)]+\\)(?!`)", "\\1", text, perl = TRUE)
  width <- max(nchar(shown, "width") + if (align == "c") 2 else 1, 3)
  spare <- pmax(width - nchar(text, "width"), 0)
  before <- switch(align, l = 0, r = spare, c = spare %/% 2)
  padded <- paste0(strrep(" ", before), text, strrep(" ", spare - before))
  ends <- ifelse(align == c("r", "l"), "-", ":")
  append(padded, paste0(ends[1], strrep("-", width - 2), ends[2]), after = 1)
}

plain_table_markdown <- function(table) paste(c("", "", table, "\n"), collapse = "\n")
