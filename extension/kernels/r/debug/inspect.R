# What the host can ask of a stopped R. A handle is the number of a value, until R goes on.

debug_queries <- new.env()

# A stored variable of more bytes is loaded only when the user asks for it.
shown_size_limit <- 2e7

new_handle <- function(value) {
  debugging$handles[length(debugging$handles) + 1] <- list(value)
  length(debugging$handles)
}

has_slots <- function(value) typeof(value) == "S4" && !is.environment(value)

# The number of rows that it unfolds into.
count_parts <- function(value) {
  if (is.environment(value)) return(length(binding_names(as.environment(value))))
  if (has_slots(value)) return(length(methods::slotNames(value)))
  if (inherits(value, "POSIXlt")) return(0)
  size <- length(unclass(value))
  if (is.list(value) || is.atomic(value) && size > 1) size else 0
}

summarise_for_debugger <- function(value) {
  kind <- class(value)[1]
  if (is.null(value)) return("NULL")
  if (is.function(value)) return(paste0("function(", toString(names(formals(value))), ")"))
  if (is.language(value)) return(deparse(value, nlines = 1))
  if (!is.null(dim(value))) return(paste(kind, paste(dim(value), collapse = " \u00d7 ")))
  if (is.atomic(value) || inherits(value, "POSIXlt")) return(summarise_first_items(value, kind))
  if (kind == "list") paste("list of", length(value)) else paste0("<", kind, ">")
}

summarise_first_items <- function(value, kind) {
  first <- unname(value[seq_len(min(length(value), 6))])
  text <- if (is.character(first)) encodeString(first, quote = "\"") else format(first, trim = TRUE)
  if (length(value) == 1) return(text)
  paste(c(paste0(kind, " [", length(value), "]"), text, if (length(value) > 6) "\u2026"),
    collapse = " "
  )
}

describe_for_debugger <- function(name, value) {
  text <- tryCatch(summarise_for_debugger(value), error = function(condition) "<cannot be shown>")
  count <- count_parts(value)
  list(
    name = name, value = substr(text[1], 1, 300), type = toString(class(value)),
    handle = if (count > 0) new_handle(value) else 0,
    count = if (!is.environment(value) && !has_slots(value)) count
  )
}

# Why reading it would run code or take long. NULL if it would not.
reason_to_wait <- function(name, home) {
  if (bindingIsActive(name, home)) return("(active binding)")
  if (identical(home, globalenv())) {
    load <- variables[[name]]$load
    stored <- if (!is.null(load)) unlist(environment(load)$action[c("file", "pieces")])
    is_large <- sum(file.size(as.character(stored)), na.rm = TRUE) > shown_size_limit
    return(if (is_large) "(large, so not loaded yet)")
  }
  code <- list(eval(as.call(list(substitute, as.name(name))), home))
  if (!is.language(code[[1]])) return(NULL)
  if (identical(deparse(code[[1]]), "")) return("(missing)")
  # Base R cannot tell whether an argument has been evaluated.
  can_tell <- requireNamespace("rlang", quietly = TRUE)
  if (!can_tell || rlang::env_binding_are_lazy(home, name)) deparse(code[[1]], nlines = 1)
}

describe_binding <- function(name, home) {
  if (name == "...") {
    code <- as.list(eval(as.call(list(substitute, quote(list(...)))), home))[-1]
    return(list(name = name, value = toString(vapply(code, deparse, "", nlines = 1)), handle = 0))
  }
  reason <- reason_to_wait(name, home)
  if (is.null(reason)) {
    return(tryCatch(describe_for_debugger(name, get(name, home)), error = function(condition) {
      list(name = name, value = conditionMessage(condition), handle = 0)
    }))
  }
  waiting <- structure(list(name = name, home = home), class = "selvage_waiting")
  list(name = name, value = reason, handle = new_handle(waiting), isLazy = TRUE)
}

debug_queries$variables <- function(handle, start, count) {
  value <- debugging$handles[[handle]]
  if (inherits(value, "selvage_waiting")) {
    return(list(describe_for_debugger(value$name, get(value$name, value$home))))
  }
  if (is.environment(value)) {
    home <- as.environment(value)
    names <- grep("^[.](__|Random[.]seed$)", sort(binding_names(home)), value = TRUE, invert = TRUE)
    return(lapply(names, describe_binding, home))
  }
  if (has_slots(value)) {
    describe_slot <- function(name) describe_for_debugger(name, methods::slot(value, name))
    return(lapply(methods::slotNames(value), describe_slot))
  }
  names <- attr(value, "names")
  lapply(start + seq_len(max(0, min(count, count_parts(value) - start))), function(index) {
    is_named <- !is.null(names) && !names[index] %in% c("", NA)
    name <- if (is_named) names[index] else sprintf("[%.0f]", index)
    describe_for_debugger(name, if (is.list(value)) .subset2(value, index) else value[index])
  })
}

# For the debug console, which shows what R prints, and for watches, which show a summary.
debug_queries$evaluate <- function(code, handle, is_printed) {
  result <- list(visible = FALSE)
  withCallingHandlers(warning = show_warning, {
    for (expression in parse(text = code, keep.source = FALSE)) {
      result <- withVisible(eval(expression, debugging$handles[[handle]]))
    }
  })
  if (!is_printed) return(describe_for_debugger("", result$value))
  printed <- if (result$visible) utils::capture.output(print_as_user(result$value))
  list(name = "", value = paste(printed, collapse = "\n"), handle = 0)
}

# Pointing at code must not run any, so this follows only names and the `$` and `@` between them.
debug_queries$hover <- function(code, handle) {
  follow <- function(code) {
    if (is.name(code)) return(find_binding(as.character(code), debugging$handles[[handle]]))
    if (!name_of_callee(code) %in% c("$", "@")) stop("not a name")
    outer <- follow(code[[2]])
    name <- as.character(code[[3]])
    if (!is.null(outer$home)) {
      if (!is.null(reason_to_wait(outer$name, outer$home))) stop("not evaluated yet")
      outer$value <- get(outer$name, outer$home)
    }
    if (is.environment(outer$value)) return(list(name = name, home = as.environment(outer$value)))
    is_slot <- is_call_to(code, "@")
    list(value = if (is_slot) methods::slot(outer$value, name) else .subset2(outer$value, name))
  }
  found <- follow(str2lang(code))
  if (is.null(found$home)) return(describe_for_debugger(code, found$value))
  describe_binding(found$name, found$home)
}

find_binding <- function(name, home) {
  while (!exists(name, home, inherits = FALSE)) {
    if (identical(home, globalenv())) stop("not a variable")
    home <- parent.env(home)
  }
  list(name = name, home = home)
}
