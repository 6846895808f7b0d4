# Repeats the notebook's computations. From this folder: Rscript run.R
local({
  settings <- eval(parse("settings.R", encoding = "UTF-8"))
  absent <- Filter(Negate(file.exists), as.character(settings$absent))
  if (length(absent)) {
    stop("Add ", toString(absent), " first. provenance.json has the SHA-256.", call. = FALSE)
  }
  note <- function(name, used, found) {
    if (!identical(used, found)) message("Note: ", name, " was ", used, ", and here is ", found)
  }
  if (!is.null(settings$r)) note("R", settings$r, as.character(getRversion()))
  for (name in names(settings$packages)) {
    found <- suppressWarnings(utils::packageDescription(name, fields = "Version"))
    note(name, settings$packages[[name]], if (is.na(found)) "not installed" else found)
  }
  for (folder in c(settings$directory, settings$folders)) dir.create(folder, FALSE, TRUE)
  code <- parse(settings$script, encoding = "UTF-8", keep.source = FALSE)
  setwd(settings$directory)
  set.seed(settings$seed)
  source(exprs = code, print.eval = TRUE, spaced = FALSE)
})
