# The mean of the columns' smallest values, of their second smallest, and so on.
rank_means <- function(values) {
  unname(rowMeans(apply(values, 2, sort)))
}

# Gives every column the same distribution. Tied values share the mean of the ranks they span.
quantile_normalise <- function(values) {
  stopifnot(is.matrix(values), nrow(values) > 1, !anyNA(values))
  means <- rank_means(values)
  values[] <- apply(values, 2, function(column) {
    ave(means[rank(column, ties.method = "first")], column)
  })
  values
}
