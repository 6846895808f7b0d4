# Byte code carries its source beside its instructions, and R shows the source. So code with hooks
# in it can look like the original to `body()`, `substitute()`, `sys.call()` and error messages.

# R only ever adds to these, since installed packages hold them.
opcodes <- c(
  RETURN = 1L, GETFUN = 23L, MAKEPROM = 29L, DOMISSING = 30L, SETTAG = 31L, DODOTS = 32L,
  CALL = 38L, CALLSPECIAL = 40L
)

# Instructions count `constants` from 0, and the first is the source.
assemble <- function(instructions, constants) {
  numbers <- c(.Internal(bcVersion()), instructions, opcodes[["RETURN"]])
  .Internal(mkCode(as.integer(numbers), constants))
}

# Shows as `shown`, and hands `code` to the interpreter.
disguise <- function(code, shown) {
  assemble(c(opcodes[["CALLSPECIAL"]], 1), list(shown, call("{", code)))
}

# The same for a call of a named closure, which keeps the call for its messages.
disguise_call <- function(code, shown) {
  constants <- list(shown, shown[[1]])
  instruct <- function(opcode, constant) {
    constants <<- c(constants, list(constant))
    c(opcodes[[opcode]], length(constants) - 1)
  }
  arguments <- lapply(seq_along(code)[-1], function(index) {
    if (identical(code[[index]], quote(...))) return(opcodes[["DODOTS"]])
    name <- names(code)[index] %||% ""
    is_empty <- is.name(code[[index]]) && !nzchar(code[[index]])
    c(
      if (is_empty) opcodes[["DOMISSING"]],
      if (!is_empty) instruct("MAKEPROM", as_promised(code[[index]], shown[[index]])),
      if (nzchar(name)) instruct("SETTAG", as.name(name))
    )
  })
  assemble(c(opcodes[["GETFUN"]], 1, unlist(arguments), opcodes[["CALL"]], 0), constants)
}

as_promised <- function(code, shown) if (typeof(code) == "bytecode") code else disguise(code, shown)
