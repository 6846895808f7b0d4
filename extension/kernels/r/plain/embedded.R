# What only the embedded R needs: its way of taking requests, and R's start-up files.

answer_from_file <- function(request_file, reply_file) {
  request <- unobserved(unserialize(readBin(request_file, "raw", file.size(request_file))))
  reply <- answer_request(request)
  unobserved(writeBin(encode_message(reply), reply_file))
}

# Returns NULL, or the failure with its place.
run_profile <- function(file) {
  line <- 1
  tryCatch(
    {
      expressions <- parse(file, keep.source = TRUE, encoding = "UTF-8")
      for (index in seq_along(expressions)) {
        line <- attr(expressions, "srcref")[[index]][1]
        if (any(grepl("renv/activate[.]R|renv::(activate|load)", deparse(expressions[[index]])))) {
          stop("This project uses renv, which the embedded R cannot run. Install R to run it.")
        }
        eval(expressions[[index]], globalenv())
      }
    },
    error = function(condition) {
      message <- plain_advice(condition) %||% conditionMessage(condition)
      list(message = message, file = file, line = line)
    }
  )
}

operations$embedded_start <- function(directory, is_tracked) {
  setwd(directory)
  variables <- startup_file("R_ENVIRON_USER", ".Renviron")
  if (!is.null(variables)) readRenviron(variables)
  if (is_tracked) {
    start_tracking()
    # These exist only inside the embedded R.
    ignore_folder(c(R.home(), "/usr/share/fonts", "/etc/fonts"))
  }
  profile <- startup_file("R_PROFILE_USER", ".Rprofile")
  if (!is.null(profile)) as_user_code(run_profile(profile))
}
