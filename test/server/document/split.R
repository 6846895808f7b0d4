# Prints, as JSON, how knitr's own parser divides each notebook in a folder; null where it fails.
split_notebook <- function(file) {
  knitr::knit_code$restore()
  knitr:::chunk_counter(reset = TRUE)
  lines <- xfun::read_utf8(file)
  blocks <- knitr:::split_file(lines)
  sizes <- knitr:::knit_concord$get("inlines")
  unname(Map(describe_block, blocks, sizes))
}

describe_block <- function(block, size) {
  if (!inherits(block, "block")) {
    return(list(size = size, inlines = I(block$code)))
  }
  label <- unname(block$params$label)
  engine <- if (is.null(block$params$engine)) "r" else block$params$engine
  code <- as.character(knitr::knit_code$get(label))
  list(size = size, label = label, engine = engine, code = I(code))
}

knitr::pat_md()
files <- sort(list.files(pattern = "[.]Rmd$"))
results <- lapply(files, function(file) {
  tryCatch(suppressMessages(suppressWarnings(split_notebook(file))), error = function(error) NULL)
})
report <- list(version = as.character(packageVersion("knitr")), notebooks = results)
cat(jsonlite::toJSON(report, auto_unbox = TRUE, null = "null"))
