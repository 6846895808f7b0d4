# Which variables have memory in common. R copies before it changes, but compiled code such as
# data.table's does not, and a change then shows under every name. Saving loses that.

# Past this many parts, a value is taken to share with all that the step handled.
part_limit <- 20000

# `all` has the addresses of the vectors within a value. `open` has those that compiled code is
# apt to change: the value itself, tables, and their columns and names.
find_parts <- function(value) {
  all <- open <- visited <- character()
  level <- list(value)
  is_open <- TRUE
  for (depth in 1:8) {
    if (length(all) + length(level) > part_limit) return(list(is_vast = TRUE))
    types <- vapply(level, typeof, "")
    addresses <- as.character(lapply(level, function(part) .Internal(address(part))))
    is_table <- types == "list" & vapply(level, inherits, NA, "data.frame")
    is_vector <- vapply(level, is_own_vector, NA)
    all <- c(all, addresses[is_vector])
    open <- c(open, addresses[is_vector & (is_open | is_table)])
    is_holder <- types %in% c("list", "S4", "environment") & !duplicated(addresses) &
      !addresses %in% visited
    visited <- c(visited, addresses[is_holder])
    inner <- lapply(level[is_holder], inner_parts)
    is_open <- rep(is_table[is_holder], lengths(inner))
    level <- unlist(inner, recursive = FALSE, use.names = FALSE)
    if (!length(level)) break
  }
  list(all = all, open = open)
}

# R has one `TRUE`, and nothing can be changed in an empty vector.
is_own_vector <- function(part) {
  (is.atomic(part) || typeof(part) == "list") &&
    (is.object(part) || length(part) > is.logical(part))
}

inner_parts <- function(holder) {
  if (typeof(holder) == "S4") return(attributes(holder))
  if (is.environment(holder)) {
    is_own <- is_plain_environment(holder) && is.null(packages$ids[[address_of(holder)]])
    return(if (is_own) inert_values(holder) else list())
  }
  c(.subset(holder, TRUE), if (inherits(holder, "data.frame")) list(attr(holder, "names")))
}

are_sharing <- function(one, other) {
  isTRUE(one$is_vast) || isTRUE(other$is_vast) ||
    any(one$open %in% other$all) || any(other$open %in% one$all)
}

# For each variable that the step assigned: the values that it read (`before`), and the others that
# it assigned (`after`), with which that one shares. A value that holds a part twice names itself.
describe_sharing <- function(used) {
  find_all <- function(names, get) {
    values <- sapply(setdiff(names, random_seed), get, simplify = FALSE)
    lapply(values, function(value) c(find_parts(value), address = table_address(value)))
  }
  after <- find_all(used$written, function(name) globalenv()[[name]])
  if (!length(after)) return(list())
  before <- find_all(used$read, function(name) slot_value(variables[[name]]))
  is_common <- function(parts) anyDuplicated(unlist(lapply(parts, `[[`, "all"))) > 0
  is_vast <- any(unlist(lapply(c(before, after), `[[`, "is_vast")))
  if (!is_vast && !is_common(c(before, after))) return(list())
  lapply(names(after), function(name) {
    own <- after[[name]]
    # One table under two names is saved and loaded as one.
    is_sharer <- function(other) !isTRUE(own$address == other$address) && are_sharing(own, other)
    is_twofold <- isTRUE(own$is_vast) || any(own$all[duplicated(own$all)] %in% own$open)
    others <- after[names(after) != name]
    list(
      key = variable_key(name),
      before = as.list(variable_key(names(Filter(function(old) are_sharing(own, old), before)))),
      after = as.list(variable_key(c(names(Filter(is_sharer, others)), if (is_twofold) name)))
    )
  })
}

table_address <- function(value) if (is.data.frame(value)) address_of(value) else NA
