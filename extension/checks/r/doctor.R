# Says which R this is, and whether the packages that knit can be loaded.

say <- function(label, text) cat(paste0("\n", label, "\t", text, "\n"), sep = "")

say("version", as.character(getRversion()))
say("library", .libPaths())
for (name in c("knitr", "rmarkdown")) {
  folder <- find.package(name, quiet = TRUE)
  if (length(folder) == 0) next
  say(paste(name, "path"), folder)
  tryCatch(
    say(paste(name, "version"), getNamespaceVersion(loadNamespace(name))),
    error = function(error) say(paste(name, "error"), strsplit(conditionMessage(error), "\n")[[1]])
  )
}
say("done", "")
