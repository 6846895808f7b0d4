# The rest of what a step can reach: environment variables, the clock, the network, other
# programs, and the parts of R that cannot be saved.

# R's own functions that use the clock or a command without their result showing it.
steady_functions <- c("srcfilecopy", "Sys.timezone", "sessionInfo", "OlsonNames", "detectCores")

# These read the clock only to give up in time.
waiting_functions <- c("makePSOCKcluster", "newPSOCKnode")

is_in_steady_function <- function() {
  numbers <- which(vapply(sys.calls(), called_name, "") %in% steady_package_functions)
  any(vapply(numbers, function(number) isNamespace(topenv(sys.frame(number), NULL)), NA))
}

watch_hazard <- function(package, names, kind, notebook_only = FALSE, except = NULL, ...) {
  steady <- c(steady_functions, if (kind == "clock") waiting_functions)
  counts <- function(asker) {
    is_excused <- asker$name %in% except || any(asker$via %in% steady)
    !is_excused && (!notebook_only || asker$name == "notebook") && !is_in_steady_function()
  }
  watch(package, names, ..., function() {
    frame <- parent.frame()
    if (has_hazard(kind) || is_loading()) return()
    if (counts(find_asker(frame))) note_hazard(kind)
  })
}

watch_outside <- function() {
  watch("base", "Sys.getenv", function(x) {
    if (!is.null(x)) return(note_environment(x))
    if (is_loading()) return()
    if (find_asker(parent.frame())$name != "knitr") note_hazard("whole-environment")
  })
  # Setting a variable to the value that it has leaves no trace, but relies on that value.
  watch("base", "Sys.setenv", function(...) note_environment(names(list(...))))
  watch("base", "Sys.unsetenv", function(x) note_environment(x))
  clocks <- c("Sys.time", "Sys.Date", "date")
  watch("base", "system.time", function() journal$is_timed <- TRUE)
  watch_hazard("base", clocks, "clock", except = self_timing_packages)
  watch("base", c("system", "system2"), function(command) note_program(command, parent.frame()))
  watch("base", "pipe", function(description) note_program(description, parent.frame()))
  watch_hazard("base", c("shell", "fifo"), "program", optional = "shell")
  sockets <- c("url", "socketConnection", "serverSocket", "curlGetHeaders")
  watch_hazard("base", sockets, "network", except = "knitr", optional = "serverSocket")
  watch("base", "registerS3method", function(genname, class, method, envir) {
    if (is_loading()) unobserved(note_late_method(genname, plain_strings(class), method, envir))
    if (!is_loading()) tracker$own_classes <- union(tracker$own_classes, plain_strings(class))
    note_effect()
  })
  watch("base", "dyn.load", function() {
    if (!is_loading()) tracker$has_own_library <- journal$loads_library <- TRUE
  })
}

note_program <- function(command, frame) {
  asker <- find_asker(frame)
  # system2() goes through system() on most systems.
  if (any(asker$via %in% c(steady_functions, "system2"))) return()
  words <- strsplit(gsub("['\"]", "", trimws(plain_strings(command)[1])), "[[:space:]]+")[[1]]
  # A command may start by setting a variable, perhaps to a secret.
  name <- sub(".*[/\\\\]", "", words[1])
  is_plain <- isTRUE(grepl("^[[:alnum:]._+-]+$", name)) && !grepl("=", words[1])
  note_hazard("program", if (is_plain) name)
}

note_environment <- function(names) {
  note_each(journal$environment, names)
  if (is_loading()) note_each(journal$loading$environment %||% new.env(), names)
}

# Hooks for packages, set when each is loaded.
watch_package <- function(package) {
  if (package %in% names(device_functions)) watch_device(package)
  switch(package,
    compiler = hide_compiler(),
    utils = {
      watch_hazard(package, c("download.file", "make.socket"), "network")
      watch_hazard(package, "tar", "archive")
      watch(package, "assignInNamespace", function() {
        if (!is.null(journal$loading)) journal$loading$patches <- TRUE
      })
      watch(package, "unzip", function(zipfile, list, exdir) {
        note_unpacking(zipfile, list, exdir, parent.frame())
      })
      watch(package, "untar", function(tarfile, list, exdir) {
        note_unpacking(tarfile, list, exdir, parent.frame())
      })
    },
    tools = watch(package, c("md5sum", "sha256sum"), optional = "sha256sum", function(files) {
      note_files(files, "read", parent.frame())
    }),
    # Every device that writes a file checks its name with this.
    grDevices = watch(package, "checkIntFormat", function(s) note_device_file(s, parent.frame(2))),
    parallel = watch_forks(),
    watch_known_package(package)
  )
}

# Devices and sinks that stay open between steps.
open_outputs <- function() {
  devices <- get0(".Devices", baseenv())
  files <- lapply(devices, attr, "filepath")
  is_open <- !unlist(devices) %in% c("", "null device")
  sink.number() > 0 || sink.number("message") != 2 || any(is_open & lengths(files) > 0)
}

# R compiles a function whenever it sees fit, and looks up all the names in it.
hide_compiler <- function() {
  lapply(c("tryCmpfun", "tryCompile"), function(name) {
    compile <- asNamespace("compiler")[[name]]
    replace_function("compiler", name, function(code, ...) {
      if (!is.function(code) || !is_ours(code)) return(unobserved(compile(code, ...)))
      unobserved(tryCatch(seem_compiled(code), error = function(condition) code))
    })
  })
}

# Byte code that only hands the body to the interpreter. If it got none, R would suspect a lack of
# memory and collect all garbage, which takes seconds in a large session.
seem_compiled <- function(fun) {
  .Internal(bcClose(formals(fun), disguise(body(fun), body(fun)), environment(fun)))
}

# Compiling these costs more than it saves. R's own come compiled, unless they have our hooks.
is_ours <- function(fun) {
  home <- environment(fun)
  identical(home, .BaseNamespaceEnv) || identical(topenv(home, private), private)
}
