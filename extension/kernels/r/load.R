# Sourced into a private environment whose parent is base, so that the notebook's workspace
# starts empty and its names cannot mask ours. The caller sets `r_directory` there first.

# What the host can request; each file adds its own.
operations <- new.env()

private <- environment()

for (r_file in list.files(r_directory, pattern = "[.]R$", recursive = TRUE)) {
  if (r_file %in% c("load.R", "main.R", "profile.R")) next
  sys.source(file.path(r_directory, r_file), private, keep.source = FALSE)
}

# This environment is on the search path already, so neither the workspace nor `search()` changes.
assign("variant_values", variant_values, envir = .AutoloadEnv)
