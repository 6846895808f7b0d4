# The summary of one column of the data grid, over some of its rows.

most_summary_levels <- 200
histogram_bars <- 24

summarise_range <- function(column, numbers) {
  if (!length(numbers)) return(NULL)
  as_text <- switch(column$kind,
    number = number_text,
    date = function(days) format(.Date(floor(days))),
    time = function(seconds) cell_text(.POSIXct(seconds, column$zone))
  )
  figures <- c(stats::quantile(numbers, names = FALSE), mean(numbers))
  names <- c("minimum", "lowerQuartile", "median", "upperQuartile", "maximum", "mean")
  statistics <- structure(as.list(as_text(figures)), names = names)
  if (column$kind == "number") statistics$deviation <- number_text(stats::sd(numbers))
  list(statistics = statistics, histogram = count_in_bars(numbers[is.finite(numbers)]))
}

count_in_bars <- function(numbers) {
  if (!length(numbers)) return(NULL)
  offsets <- numbers - min(numbers)
  span <- max(offsets)
  if (!is.finite(span)) return(NULL)
  # A bar for each of a few whole numbers, or some bars would stand empty between them.
  if (span < 2 * histogram_bars && all(offsets == round(offsets))) {
    return(as.list(tabulate(offsets + 1)))
  }
  as.list(tabulate(pmin(floor(offsets / span * histogram_bars) + 1, histogram_bars)))
}

# A factor's levels keep their order, unless there are too many to list them all.
summarise_levels <- function(column, is_counted) {
  texts <- column$coded$texts
  counts <- tabulate(column$coded$codes[is_counted], length(texts))
  is_whole <- is.factor(column$data) && length(texts) <= most_summary_levels
  places <- if (is_whole) seq_along(texts) else order(-counts)[seq_len(sum(counts > 0))]
  places <- places[!is.na(texts[places])]
  list(
    distinctCount = sum(counts > 0),
    levels = lapply(places[seq_len(min(length(places), most_summary_levels))], function(place) {
      list(text = texts[place], count = counts[place])
    })
  )
}

summarise_column <- function(column, passes) {
  is_counted <- passes & !column$is_missing
  counts <- list(rowCount = sum(passes), missingCount = sum(passes) - sum(is_counted))
  if (column$kind == "nested") return(counts)
  if (!is_ranged(column)) return(c(counts, summarise_levels(column, is_counted)))
  numbers <- column$numbers[is_counted]
  c(counts, list(distinctCount = length(unique(numbers))), summarise_range(column, numbers))
}
