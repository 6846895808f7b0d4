# Compiled code takes the random stream and puts it back, whether or not it draws. So the seed stays
# armed until it changes, and a step that only did that does not depend on it.

seed_binding <- function(slot) {
  function(value) {
    if (missing(value)) {
      if (journal$is_open) journal$seed_gets <- journal$seed_gets + 1
      return(slot_value(slot))
    }
    if (identical(value, slot_value(slot))) {
      if (journal$is_open) journal$seed_puts <- journal$seed_puts + 1
      return(value)
    }
    if (journal$seed_gets > 0) journal$variables[[random_seed]] <- TRUE
    disarm_variable(random_seed, value)
  }
}

settle_seed <- function() {
  is_asked <- journal$seed_gets > 0 && !is.null(journal$names[[random_seed]])
  if (is_asked || journal$seed_gets != journal$seed_puts) journal$variables[[random_seed]] <- TRUE
}

note_seeding <- function(seed) {
  if (is.null(seed) && !is_in_steady_function()) note_hazard("clock-seed")
  check_worker_seed()
  # The new stream keeps only the kind of the old one.
  if (!is_armed(random_seed)) return()
  journal$reads_random_kind <- TRUE
  disarm_variable(random_seed, slot_value(variables[[random_seed]]))
}
