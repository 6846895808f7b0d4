# What a record says of a variable, for the Variables view and for completion. This runs after
# every chunk, so it looks at a bounded part of the value, and calls none of the notebook's methods.

most_previewed_members <- 100

# Seven significant digits, but never fewer than the whole part has.
number_text <- function(numbers) {
  is_large <- is.finite(numbers) & abs(numbers) >= 1e6 & abs(numbers) < 1e15
  sprintf(c("%.7g", "%.0f")[1 + is_large], numbers)
}

quoted_text <- function(text) {
  is_long <- nchar(text, "bytes", keepNA = FALSE) > 400 & validEnc(text)
  if (any(is_long)) text[is_long] <- substr(text[is_long], 1, 100)
  encodeString(text, quote = '"')
}

# NULL for a class whose stored numbers may not be what it prints.
classed_text <- function(first, value) {
  classes <- oldClass(value)
  if ("factor" %in% classes) {
    return(encodeString(as.character(.subset(attr(value, "levels"), first))))
  }
  if ("Date" %in% classes) return(unobserved(format.Date(.Date(first))))
  if ("POSIXct" %in% classes) {
    suppressWarnings(unobserved(format.POSIXct(.POSIXct(first, attr(value, "tzone")))))
  }
}

preview_value <- function(value) {
  if (typeof(value) == "closure") {
    return(substr(sprintf("(%s)", paste(names(formals(value)), collapse = ", ")), 1, 80))
  }
  size <- if (is.atomic(value)) length(unclass(value)) else 0
  if (!size) return(NULL)
  first <- as.vector(.subset(value, seq_len(min(size, 5))))
  text <- if (is.object(value)) {
    # A malformed value must not cost the chunk its record.
    tryCatch(classed_text(first, value), error = function(condition) NULL)
  } else {
    switch(typeof(first), character = quoted_text(first), double = number_text(first), first)
  }
  if (length(text)) substr(paste(c(as.character(text), if (size > 5) "..."), collapse = " "), 1, 80)
}

dimensions_of <- function(value) {
  if (is.data.frame(value)) return(c(.row_names_info(value, 2L), length(attr(value, "names"))))
  if (is.vector(value) || is.atomic(value)) attr(value, "dim") %||% length(unclass(value))
}

summarise_value <- function(value) {
  c(
    list(
      type = if (is.function(value)) "function" else class(value)[1],
      dimensions = as.list(unname(dimensions_of(value))),
      isTable = is.data.frame(value) || length(attr(value, "dim")) == 2,
      preview = preview_value(value)
    ),
    # An odd member, such as an empty argument, must not cost the chunk its record.
    tryCatch(describe_members(value), error = function(condition) NULL)
  )
}

# What can follow `$` or `@`, and the same for those members, in ever fewer numbers. Those without
# a name are kept apart, since completion offers all of `members`. Members share out `previews`.
describe_members <- function(value, most = 500, previews = 500) {
  if (is.environment(value)) {
    # Looking at a member could run code.
    names <- if (!isNamespace(value)) .Internal(ls(value, FALSE, TRUE))
    members <- lapply(names[seq_len(min(length(names), most))], function(name) list(name = name))
    return(list(members = members, memberCount = length(names)))
  }
  if (typeof(value) == "S4") value <- attributes(value)[names(attributes(value)) != "class"]
  if (typeof(value) != "list") return(NULL)
  count <- length(unclass(value))
  names <- attr(value, "names")
  named <- which(nzchar(names) & !is.na(names))
  previewed <- min(count, most, previews, most_previewed_members)
  unnamed <- which(match(seq_len(previewed), named[named <= previewed], 0L) == 0L)
  listed <- length(named) + length(unnamed)
  most_inner <- min(most, 2000 / listed) %/% 4
  describe <- function(member, place, name) {
    c(
      list(name = name, type = class(member)[1]),
      if (place <= previewed) {
        list(
          place = place, dimensions = as.list(unname(dimensions_of(member))),
          preview = preview_value(member)
        )
      },
      if (most_inner >= 5 && !is.atomic(member)) {
        describe_members(member, most_inner, previews %/% listed)
      }
    )
  }
  describe_all <- function(places, names) {
    if (!length(places)) return(NULL)
    lapply(seq_len(min(length(places), most)), function(index) {
      describe(.subset2(value, places[index]), places[index], names[index])
    })
  }
  list(
    members = describe_all(named, names[named]),
    unnamed = describe_all(unnamed, sprintf("[[%d]]", unnamed)), memberCount = count
  )
}
