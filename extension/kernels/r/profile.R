# Stands in for the user's .Rprofile and runs it, so that what it reads and sets is tracked.
local(envir = new.env(parent = baseenv()), {
  r_directory <- Sys.getenv("SELVAGE_KERNEL_DIRECTORY")
  sys.source(file.path(r_directory, "load.R"), environment(), keep.source = FALSE)
  chosen <- Sys.getenv("SELVAGE_KERNEL_PROFILE")
  is_console <- Sys.getenv("SELVAGE_KERNEL_TRACKED") == "console"
  take_host_settings()
  # Only what holds for every project: a project's own files may move `~`.
  if (!file.exists(".Renviron")) host$user_folder <- path.expand("~")
  if (nzchar(chosen)) Sys.setenv(R_PROFILE_USER = chosen) else Sys.unsetenv("R_PROFILE_USER")
  # main.R picks this environment up from here.
  assign(".selvage", private, envir = .AutoloadEnv)
  start_tracking()
  if (is_console) serve_before_prompt()
  profile <- startup_file("R_PROFILE_USER", ".Rprofile")
  if (!is.null(profile)) as_user_code(eval(parse(profile), globalenv()))
})
