# What a package offers. See PackageIndex in server/document/protocol.ts.

parameters_of <- function(value) {
  if (is.primitive(value)) value <- args(value)
  formal <- if (is.function(value)) formals(value)
  lapply(seq_along(formal), function(place) {
    default <- paste(trimws(deparse(formal[[place]], 500L, backtick = TRUE)), collapse = " ")
    list(name = names(formal)[[place]], default = if (!default %in% c("", "``")) default)
  })
}

exports_of <- function(namespace, objects) {
  if (is.null(namespace)) return(objects)
  matching <- lapply(namespace$exportPatterns, grep, objects, value = TRUE)
  names <- unique(c(namespace$exports, namespace$exportMethods, unlist(matching)))
  names[!startsWith(as.character(names), ".__")]
}

# The packages that a name which is exported, but not defined here, may come from.
sources_of <- function(name, namespace) {
  is_whole <- vapply(namespace$imports, function(one) length(one) == 1 || !is.null(one$except), NA)
  named <- Filter(function(one) name %in% one[[2]], namespace$imports[!is_whole])
  found <- if (length(named)) named else namespace$imports[is_whole]
  unique(c(vapply(found, function(one) one[[1]], ""), if (name %in% names(base_objects)) "base"))
}

# Collections such as the tidyverse attach the packages that a variable of theirs lists.
attached_by <- function(description, code) {
  lists <- if (".onAttach" %in% names(code)) c("core", "core_pkgs", ".core_pkgs")
  listed <- unlist(Filter(is.character, lapply(lists, fetch, database = code)))
  c(names(description$Depends), intersect(listed, names(description$Imports)))
}

index_data <- function(folder, page_of) {
  lazy <- unlist(read_meta(folder, "data", "Rdata.rds"), use.names = FALSE)
  listed <- sub(".*\\((.*)\\)$", "\\1", read_meta(folder, "Meta", "data.rds")[, 1])
  lapply(unique(c(lazy, if (is.null(lazy)) listed)), function(name) {
    list(name = name, kind = if (is.null(lazy)) "dataFile" else "data", page = page_of(name))
  })
}

index_package <- function(folder) {
  description <- read_meta(folder, "Meta", "package.rds")
  namespace <- read_meta(folder, "Meta", "nsInfo.rds")
  code <- open_database(folder, "R")
  objects <- sort(names(code))
  aliases <- read_aliases(folder)
  page_of <- function(name) if (!is.na(aliases[name])) aliases[[name]]

  symbols <- lapply(unname(exports_of(namespace, objects)), function(name) {
    value <- fetch(code, name)
    list(
      name = name,
      kind = if (is.function(value)) "function" else "value",
      parameters = if (is.function(value)) parameters_of(value),
      from = if (!name %in% objects) as_array(sources_of(name, namespace)),
      page = page_of(name)
    )
  })
  symbols <- c(symbols, index_data(folder, page_of))

  table <- if (basename(folder) == "base") base_objects$.S3_methods_table else namespace$S3methods
  methods <- lapply(seq_len(NROW(table)), function(row) {
    name <- paste(table[row, 1], table[row, 2], sep = ".")
    own <- if (ncol(table) > 2 && !is.na(table[row, 3])) table[row, 3] else name
    list(
      generic = table[row, 1], class = table[row, 2],
      parameters = parameters_of(fetch(code, own)), page = page_of(name)
    )
  })

  help <- open_database(folder, "help")
  pages <- unique(unlist(lapply(c(symbols, methods), `[[`, "page")))
  list(
    name = basename(folder),
    version = description$DESCRIPTION[["Version"]],
    attaches = as_array(attached_by(description, code)),
    symbols = symbols,
    methods = methods,
    pages = lapply(pages, function(name) summarize_page(name, as.list(fetch(help, name))))
  )
}
