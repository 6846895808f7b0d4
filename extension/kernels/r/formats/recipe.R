# Notes how `render()` calls pandoc, so that a later build can do so without R; see recipe.ts.

# Gives a stand-in for `pandoc_convert`. The files that rmarkdown makes for pandoc are soon gone, so
# each is kept as text.
noting_pandoc <- function() {
  rendering$calls <- list()
  quoted <- rmarkdown_internal("quoted")
  last <- NULL
  convert <- with_overrides(rmarkdown::pandoc_convert, list(quoted = function(arguments) {
    last <<- arguments
    quoted(arguments)
  }))
  read <- function(file) readChar(file, file.size(file), useBytes = TRUE)
  function(input, to = NULL, from = NULL, output = NULL, ...) {
    convert(input, to, from, output, ...)
    if (!isTRUE(grepl("[.]html$", output))) return()
    temporary <- spellings_of(tempdir())
    describe <- function(argument) {
      is_temporary <- any(startsWith(argument, temporary)) && file.exists(argument)
      if (is_temporary) list(content = read(argument)) else argument
    }
    rendering$calls <- c(rendering$calls, list(list(
      arguments = lapply(last, describe), input = input, output = read(output),
      variables = as.list(Sys.getenv("RMARKDOWN_LUA_SHARED", names = TRUE)),
      temporary = basename(tempdir())
    )))
  }
}
