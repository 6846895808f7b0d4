# Which rows pass the data grid's search and filters. Each function gives one TRUE or FALSE for each
# row. What the user typed is only ever compared: it is never parsed as code or as a pattern.

# `fixed = TRUE` cannot ignore case, so the text's punctuation is escaped.
has_text <- function(texts, wanted) {
  literal <- gsub("([!-/:-@\\[-`{-~])", "\\\\\\1", wanted, perl = TRUE)
  grepl(literal, texts, ignore.case = TRUE, perl = TRUE)
}

rows_with <- function(coded, is_wanted) {
  if (!any(is_wanted, na.rm = TRUE)) return(logical(length(coded$codes)))
  found <- is_wanted[coded$codes]
  found & !is.na(found)
}

rows_with_text <- function(coded, wanted) rows_with(coded, has_text(coded$texts, wanted))

read_number <- function(text) {
  is_number <- grepl("^[-+]?(([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?|Inf)$", text)
  if (is_number) as.double(text) else NA
}

# By value, to the digits typed: 3.14 finds 3.14159, and 42 finds 42.5 but not 142.
rows_with_number <- function(column, text) {
  wanted <- read_number(text)
  if (is.na(wanted)) return(FALSE)
  numbers <- if (startsWith(text, "-")) -column$numbers else column$numbers
  wanted <- abs(wanted)
  step <- if (grepl("[eEI]", text)) 0 else 10^-nchar(sub("^[^.]*[.]?", "", text))
  found <- numbers == wanted | (numbers > wanted & numbers < signif(wanted + step, 15))
  # A cell is rounded, and what it shows must find it.
  near <- which(abs(numbers - wanted) <= wanted * 1e-6)
  found[near] <- found[near] | as.double(number_text(numbers[near])) == wanted
  found & !is.na(found)
}

rows_with_time <- function(clock, text) {
  parts <- strsplit(text, " ", fixed = TRUE)[[1]]
  if (length(parts) == 1) {
    return(rows_with_text(clock$days, text) | rows_with_text(clock$hours, text))
  }
  length(parts) == 2 &
    rows_with(clock$days, endsWith(clock$days$texts, parts[1])) &
    rows_with(clock$hours, startsWith(clock$hours$texts, parts[2]))
}

search_column <- function(column, text) {
  if (column$kind %in% c("date", "time") && grepl("[^-0-9: ]", text)) return(FALSE)
  switch(column$kind,
    nested = FALSE,
    number = rows_with_number(column, text),
    time = rows_with_time(column$clock, text),
    rows_with_text(column$coded, text)
  )
}

# The first instant of the day, minute or second that `text` names, and the first one after it.
read_period <- function(text, column) {
  pattern <- "^[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}([ T][0-9]{1,2}:[0-9]{2}(:[0-9]{2})?)?$"
  day <- if (grepl(pattern, text)) as.Date(text, "%Y-%m-%d") else NA
  if (is.na(day)) return(NA)
  colons <- nchar(gsub("[^:]", "", text))
  if (column$kind == "date") return(if (colons) NA else as.double(day) + 0:1)
  instant <- function(text, format) as.double(as.POSIXct(text, column$zone, format = format))
  if (!colons) return(instant(format(day + 0:1), "%Y-%m-%d"))
  format <- c("%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S")[colons]
  instant(sub("T", " ", text), format) + c(0, c(60, 1)[colons])
}

read_bound <- function(text, column) {
  bound <- if (column$kind == "number") read_number(text) else read_period(text, column)
  if (!anyNA(bound)) return(bound)
  expected <- switch(column$kind,
    number = "a number, such as 2.5",
    date = "a date, such as 2024-01-31",
    time = "a date or time, such as 2024-01-31 or 2024-01-31 14:30"
  )
  stop(sprintf('The filter on %s needs %s, and not "%s"', column$name, expected, text))
}

filter_column <- function(column, filter) {
  passes <- TRUE
  if (!is.null(filter$contains)) passes <- rows_with_text(column$coded, filter$contains)
  if (length(filter$levels)) {
    passes <- passes & rows_with(column$coded, column$coded$texts %in% unlist(filter$levels))
  }
  if (!is.null(filter$from)) passes <- passes & column$numbers >= read_bound(filter$from, column)[1]
  if (!is.null(filter$to)) {
    end <- read_bound(filter$to, column)
    passes <- passes & if (length(end) == 1) column$numbers <= end else column$numbers < end[2]
  }
  if (identical(filter$missing, "only")) passes <- passes & column$is_missing
  if (identical(filter$missing, "hidden")) passes <- passes & !column$is_missing
  passes & !is.na(passes)
}
