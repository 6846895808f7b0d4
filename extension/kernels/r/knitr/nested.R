# Documents that a chunk knits or renders. One that goes to a file of its own is no part of the
# notebook. One that comes back as text, such as a child, is.

follow_nested_knits <- function() {
  before_function("knitr", "process_file", function(frame) {
    # When it ends, knitr starts counting unnamed chunks anew.
    if (!isTRUE(knitr::opts_knit$get("child"))) knitting$restarts_numbering <- TRUE
    knit_frame <- sys.frame(sys.parents()[frame_number(frame)])
    is_pending <- identical(knitr::opts_knit$get("base.dir"), knitting$figures)
    # `knit()` puts this back when it ends.
    if (is_pending && is_own_document(knit_frame)) knitr::opts_knit$set(base.dir = NULL)
  })
}

# `frame` is that of a call to `knit()`.
is_own_document <- function(frame) {
  !is.null(frame[["output"]]) || is_one_of(caller_of(frame), list(knitr::knit2html))
}
