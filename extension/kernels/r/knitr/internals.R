# What Selvage uses of knitr beyond its documented interface, and what follows if a piece is gone.

# NULL where this knitr lacks it.
knitr_internal <- function(name) .Internal(getRegisteredNamespace("knitr"))[[name]]

# "knitr 1.42 lacks split_file"
describe_lack <- function(package, names) {
  paste(package, getNamespaceVersion(package)[[1]], "lacks", paste(names, collapse = ", "))
}

label_counter <- function() environment(knitr_internal("chunk_counter"))

refuse_knitr <- function(lack) {
  stop(lack, ", which Selvage cannot run without. Install another version.", call. = FALSE)
}

require_internals <- function() {
  functions <- c(
    "process_file", "split_file", "process_group", "chunk_counter", "fix_options", "in_dir"
  )
  is_present <- c(
    vapply(functions, function(name) is.function(knitr_internal(name)), NA),
    .knitEnv = is.environment(knitr_internal(".knitEnv"))
  )
  if (all(is_present)) is_present["the count of chunk_counter"] <- is.numeric(label_counter()$n)
  if (!all(is_present)) refuse_knitr(describe_lack("knitr", names(which(!is_present))))
  if (!is.function(asNamespace("xfun")$read_utf8)) refuse_knitr(describe_lack("xfun", "read_utf8"))
}

# Selvage goes on without the internal, and says so beside the name of the R in use.
note_lack <- function(package, name, loss, blinds_cache = FALSE) {
  lack <- describe_lack(package, name)
  knitting$lacks <- union(knitting$lacks, paste0(lack, ", so ", loss))
  if (blinds_cache) note_hazard("missing-hook", lack)
}

# Those that are looked up only when a chunk needs them.
check_optional_internals <- function() {
  losses <- c(
    inline_exec = "an error in inline code is not traced to its line",
    get_code = "the chunk option `file` reads saved text only"
  )
  for (name in names(losses)) {
    if (is.null(knitr_internal(name))) note_lack("knitr", name, losses[[name]])
  }
  uncached <- "no chunk is cached"
  for (name in c("call_inline", "parse_block", "parse_chunk")) {
    if (is.null(knitr_internal(name))) note_lack("knitr", name, uncached, blinds_cache = TRUE)
  }
  # The tracker compares knitr's settings through this.
  if (!is.list(environment(knitr::opts_chunk$merge)$defaults)) {
    note_lack("knitr", "the store behind opts_chunk", uncached, blinds_cache = TRUE)
  }
}
