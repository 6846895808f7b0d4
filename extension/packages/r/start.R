sys.source(
  file.path(Sys.getenv("SELVAGE_SCRIPTS"), "main.R"), new.env(parent = baseenv()),
  keep.source = FALSE
)
