# Usage: Rscript lint.R FILE...
options(lintr.linter_file = normalizePath(".lintr"))
count <- 0
for (file in commandArgs(trailingOnly = TRUE)) {
  for (lint in lintr::lint(file)) {
    cat(sprintf("%s:%d:%d: %s\n", file, lint$line_number, lint$column_number, lint$message))
    count <- count + 1
  }
}
quit(status = as.integer(count > 0))
