# The entry point on the machine's R. It defines nothing in the workspace.
local(envir = new.env(parent = baseenv()), {
  r_directory <- Sys.getenv("SELVAGE_KERNEL_DIRECTORY")
  sys.source(file.path(r_directory, "load.R"), environment(), keep.source = FALSE)
  serve_host()
})
