# Saves values to files and loads them again. Equal values must give equal bytes.

address_of <- function(value) as.character(list(.Internal(address(value))))

# Pointers that R objects carry as a convenience, and that a restored object can do without.
find_dispensable <- function(value, depth = 0) {
  attributes <- attributes(value)
  found <- Filter(function(item) typeof(item) == "externalptr", attributes[dispensable_attributes])
  inner <- c(if (typeof(value) == "list") .subset(value, TRUE), attributes)
  inner <- if (depth < 8) Filter(function(item) is.list(item) || isS4(item), inner)
  c(vapply(found, address_of, ""), unlist(lapply(inner, find_dispensable, depth + 1)))
}

is_null_pointer <- function(pointer) {
  typeof(pointer) == "externalptr" && as.character(list(pointer)) == as.character(list(stand_in()))
}

# What a restored value has in place of a dispensable pointer.
stand_in <- function() {
  tracker$stand_in <- tracker$stand_in %||% unserialize(serialize(.Internal(address(NULL)), NULL))
}

is_stand_in <- function(pointer) address_of(pointer) == address_of(stand_in())

has_live_pointer <- function(pointers, value, environments) {
  pointers <- Filter(Negate(is_null_pointer), pointers)
  if (!length(pointers)) return(FALSE)
  frames <- lapply(environments, inert_values)
  !all(vapply(pointers, address_of, "") %in% find_dispensable(c(list(value), unname(frames))))
}

# Those that can be read without running code, which an argument that was never used would.
inert_values <- function(environment) {
  mget(Filter(function(name) is_inert(name, environment), binding_names(environment)), environment)
}

is_inert <- function(name, environment) {
  if (name == "..." || bindingIsActive(name, environment)) return(FALSE)
  !is.language(eval(as.call(list(substitute, as.name(name))), environment))
}

# Gives the addresses of the environments within, and whether it holds a pointer. Version 2 of the
# format writes compact sequences out, so `1:3` and `c(1L, 2L, 3L)` are saved alike.
save_value <- function(value, file) {
  environments <- new.env()
  pointers <- list()
  sources <- list()
  name_reference <- function(reference) {
    if (!is.environment(reference)) {
      # One that points nowhere may carry data in its tag, as a sequence of Biostrings does.
      if (is_null_pointer(reference) && !is_stand_in(reference)) return(NULL)
      pointers[[length(pointers) + 1]] <<- reference
      return("pointer")
    }
    if (identical(reference, private)) return("private")
    address <- address_of(reference)
    if (!is.null(packages$ids[[address]])) return(c("package", packages$ids[[address]]))
    # A source file's environment holds the time at which it was parsed.
    if (inherits(reference, "srcfilecopy")) {
      lines <- unlist(strsplit(paste0(.subset2(reference, "lines"), "\n"), "\n", fixed = TRUE))
      sources[[address]] <<- sources[[address]] %||% list(reference$filename, lines)
      return(c("source", match(address, names(sources))))
    }
    environments[[address]] <- reference
    NULL
  }
  is_saved <- tryCatch(
    {
      connection <- file(file, "wb")
      tryCatch(
        {
          # The warning is that a package may be missing on loading.
          suppressWarnings(
            serialize(value, connection, xdr = FALSE, version = 2, refhook = name_reference)
          )
          serialize(unname(sources), connection, xdr = FALSE, version = 2)
        },
        finally = close(connection)
      )
      TRUE
    },
    warning = function(condition) FALSE,
    error = function(condition) FALSE
  )
  if (!is_saved) unlink(file)
  list(
    references = names(environments),
    has_pointer = has_live_pointer(pointers, value, as.list(environments)),
    is_saved = is_saved
  )
}

load_value <- function(file) {
  sources <- list()
  has_pointers <- FALSE
  find_reference <- function(name) {
    switch(name[1],
      private = private,
      package = find_package_environment(name[2]),
      source = sources[[name[2]]] <<- sources[[name[2]]] %||% srcfilecopy("", character()),
      pointer = {
        has_pointers <<- TRUE
        stand_in()
      }
    )
  }
  connection <- file(file, "rb")
  on.exit(close(connection))
  value <- unserialize(connection, refhook = find_reference)
  texts <- unserialize(connection)
  for (number in names(sources)) {
    text <- texts[[as.integer(number)]]
    list2env(list(filename = text[[1]], lines = text[[2]], fixedNewlines = TRUE), sources[[number]])
  }
  if (has_pointers && isNamespaceLoaded("data.table")) revive_tables(value) else value
}

# A function's bytes change when R compiles it, and hold the whole chunk that defined it.
function_text <- function(fun) {
  control <- c("keepNA", "keepInteger", "showAttributes", "niceNames", "hexNumeric")
  source <- attr(fun, "srcref")
  attr(fun, "srcref") <- NULL
  home <- environmentName(environment(fun))
  if (!nzchar(home)) return(NULL)
  paste(c(deparse(fun, control = control), as.character(source), home), collapse = "\n")
}
