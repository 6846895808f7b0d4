# Answers one question about installed packages, as JSON in a file. It loads none of them.

setting <- function(name) Sys.getenv(paste0("SELVAGE_", name))

for (part in c("json.R", "database.R", "markdown.R", "index.R", "pages.R", "libraries.R")) {
  sys.source(file.path(setting("SCRIPTS"), part), environment(), keep.source = FALSE)
}

folders <- setting("FOLDER")
if (!nzchar(folders)) folders <- file.path(.Library, strsplit(setting("PACKAGE"), " ")[[1]])
forbid_loading()
answer <- switch(setting("JOB"),
  libraries = describe_libraries(setting("FOLDER")),
  index = index_package(folders),
  shipped = lapply(folders, index_package),
  help = Find(Negate(is.null), lapply(folders, help_page, setting("NAME"))),
  source = function_source(folders, setting("NAME"))
)
writeLines(to_json(answer), setting("ANSWER"), useBytes = TRUE)
