# Talks to the host over a loopback socket, which leaves stdin and stdout to the notebook.
# A message is its length in four bytes, then a serialized list.

host <- new.env()

connect_to_host <- function() {
  connect <- function() {
    socketConnection("127.0.0.1", host$port, blocking = TRUE, open = "r+b", timeout = 30 * 86400)
  }
  # After a lost connection, the host needs a moment to listen again.
  for (attempt in 1:100) {
    host$socket <- tryCatch(suppressWarnings(connect()), error = function(condition) NULL)
    if (!is.null(host$socket)) break
    Sys.sleep(0.05)
  }
  if (is.null(host$socket)) quit(save = "no", status = 1, runLast = FALSE)
  writeBin(charToRaw(host$token), host$socket)
}

# `closeAllConnections()` in a chunk closes ours too, and its number may then be reused.
host_socket <- function() {
  current <- tryCatch(getConnection(as.integer(host$socket)), error = function(condition) NULL)
  if (!identical(attr(current, "conn_id"), attr(host$socket, "conn_id"))) connect_to_host()
  host$socket
}

send_to_host <- function(message) {
  bytes <- encode_message(message)
  writeBin(c(writeBin(length(bytes), raw(), endian = "big"), bytes), host_socket())
}

receive_from_host <- function() {
  socket <- host_socket()
  # R lets interrupts through while it waits. One that comes now is too late for its request.
  size <- withCallingHandlers(
    readBin(socket, "integer", endian = "big"),
    interrupt = function(condition) tryInvokeRestart("resume")
  )
  if (!length(size)) quit(save = "no", runLast = FALSE)
  unserialize(readBin(socket, "raw", size))
}

ask_host <- function(question, argument) {
  suspendInterrupts({
    send_to_host(list(question = question, argument = argument))
    reply <- receive_from_host()
  })
  if (isTRUE(reply$interrupted)) {
    signalCondition(structure(list(), class = c("interrupt", "condition")))
  }
  reply$answer
}

# Notebooks are UTF-8 whatever the locale; under `LC_ALL=C`, R would mangle their text.
use_utf8 <- function() {
  for (locale in c("C.UTF-8", "en_US.UTF-8", ".UTF-8")) {
    if (l10n_info()[["UTF-8"]]) break
    suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
  }
}

take_host_settings <- function() {
  host$port <- as.integer(Sys.getenv("SELVAGE_KERNEL_PORT"))
  host$token <- Sys.getenv("SELVAGE_KERNEL_TOKEN")
  if (nzchar(Sys.getenv("SELVAGE_KERNEL_TUNED"))) Sys.unsetenv("GLIBC_TUNABLES")
  passed <- c("PORT", "TOKEN", "DIRECTORY", "TRACKED", "PROFILE", "TUNED")
  Sys.unsetenv(paste0("SELVAGE_KERNEL_", passed))
  use_utf8()
}

serve_host <- function() {
  connect_to_host()
  if (!is.null(host$user_folder)) send_to_host(list(userFolder = host$user_folder))
  # Interrupts wait while a message is on its way, so that each request gets exactly one reply.
  suspendInterrupts(repeat {
    request <- receive_from_host()
    reply <- answer_request(request)
    if (isTRUE(host$is_leaving)) break
    send_to_host(reply)
  })
}
