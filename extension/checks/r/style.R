# Styles each FILE.R of the working directory into FILE.R.styled, or says why not in FILE.R.failed.

if (!nzchar(system.file(package = "styler"))) {
  cat("\nmissing\tstyler\n")
  quit(save = "no")
}

# In another encoding, R's parser would spell out every character that the encoding lacks.
for (locale in c("C.UTF-8", "en_US.UTF-8")) {
  if (!l10n_info()[["UTF-8"]]) suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
}

# styler works from the parse data, which is off while this script is sourced.
options(keep.parse.data = TRUE)
# Loading styler makes and prunes a cache, which would otherwise be the user's own.
options(R.cache.rootPath = file.path(getwd(), "cache"))
styler::cache_deactivate(verbose = FALSE)
style <- styler::tidyverse_style()

write_utf8 <- function(lines, file) writeLines(enc2utf8(lines), file, useBytes = TRUE)
for (file in list.files(pattern = "[.]R$")) {
  tryCatch(
    {
      code <- readLines(file, encoding = "UTF-8")
      styled <- styler::style_text(code, transformers = style, include_roxygen_examples = FALSE)
      write_utf8(as.character(styled), paste0(file, ".styled"))
    },
    error = function(error) write_utf8(conditionMessage(error), paste0(file, ".failed"))
  )
}
