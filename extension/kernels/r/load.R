# Sourced into a private environment whose parent is base, so that the notebook's workspace
# starts empty and its names cannot mask ours. The caller sets `r_directory` there first.

# What the host can request; each file adds its own.
operations <- new.env()

local({
  private <- parent.env(environment())
  files <- setdiff(list.files(r_directory, pattern = "[.]R$"), c("load.R", "main.R"))
  for (file in files) sys.source(file.path(r_directory, file), private, keep.source = FALSE)
})
