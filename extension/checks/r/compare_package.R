# Compares an installed package's code with folders of R scripts. It runs none of that code.
# Prints "version<TAB>1.0", then "FOLDER'S NUMBER<TAB>name" for each name that differs.
lines_of <- function(variable) strsplit(Sys.getenv(variable), "\n", fixed = TRUE)[[1]]

package <- Sys.getenv("SELVAGE_PACKAGE")
home <- find.package(package, c(lines_of("SELVAGE_LIBRARIES"), .libPaths()), quiet = TRUE)
if (!length(home)) quit()
cat("version\t", read.dcf(file.path(home, "DESCRIPTION"), "Version"), "\n", sep = "")

# Reading a function loads its namespace, and so runs .onLoad, unless one is registered already.
invisible(.Internal(registerNamespace(package, new.env())))
installed <- new.env()
database <- file.path(home, "R", package)
if (file.exists(paste0(database, ".rdb"))) invisible(lazyLoad(database, installed))

is_definition <- function(code) {
  is.call(code) && is.name(code[[1]]) && as.character(code[[1]]) %in% c("<-", "=") &&
    (is.name(code[[2]]) || is.character(code[[2]]))
}

# Making a function or a constant runs nothing.
is_inert <- function(code) {
  is_function <- is.call(code) && identical(code[[1]], as.name("function"))
  is_function || all(all.names(code) %in% c("c", "list", "(", ":", "-", "+", "*", "/", "^"))
}

spell <- function(value) {
  deparse(value, control = c("keepNA", "keepInteger", "niceNames", "digits17"))
}

find_differences <- function(folder) {
  files <- list.files(folder, "[.][RrSsq]$", full.names = TRUE)
  code <- unlist(lapply(files, function(file) as.list(parse(file, encoding = "UTF-8"))))
  definitions <- Filter(is_definition, code)
  names <- vapply(definitions, function(definition) as.character(definition[[2]]), "")
  differs <- function(definition, name) {
    if (!exists(name, installed, inherits = FALSE)) return(TRUE)
    value <- definition[[3]]
    is_inert(value) && sum(names == name) == 1 && !isS4(installed[[name]]) &&
      !identical(spell(eval(value, baseenv())), spell(installed[[name]]))
  }
  # Other code at the top level can define names that the text does not spell.
  has_other_code <- any(vapply(code, function(line) is.call(line) && !is_definition(line), NA))
  computed <- Filter(function(line) !is_inert(line[[3]]), definitions)
  spelled <- c(names, unlist(lapply(computed, all.names)))
  gone <- if (!has_other_code) setdiff(ls(installed), spelled)
  unique(c(names[as.logical(mapply(differs, definitions, names))], gone))
}

folders <- lines_of("SELVAGE_FOLDERS")
for (number in seq_along(folders)) {
  names <- tryCatch(find_differences(folders[number]), error = function(condition) "(syntax error)")
  cat(sprintf("%d\t%s\n", number, names), sep = "")
}
