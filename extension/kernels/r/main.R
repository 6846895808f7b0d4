# The entry point on the machine's R. It defines nothing in the workspace.
local(envir = get0(".selvage", .AutoloadEnv, ifnotfound = new.env(parent = baseenv())), {
  if (exists("operations", inherits = FALSE)) {
    rm(".selvage", envir = .AutoloadEnv)
  } else {
    r_directory <- Sys.getenv("SELVAGE_KERNEL_DIRECTORY")
    sys.source(file.path(r_directory, "load.R"), environment(), keep.source = FALSE)
    is_tracked <- nzchar(Sys.getenv("SELVAGE_KERNEL_TRACKED"))
    take_host_settings()
    if (is_tracked) {
      start_tracking()
      note_effect()
      note_hazard("unwatched-profile")
    }
  }
  serve_host()
})
