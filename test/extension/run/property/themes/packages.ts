// Packages whose compiled code changes values, files or its own state behind R's back.

export const PACKAGE_THEMES = {
  "data.table through aliases and lists": {
    setup: `library(data.table); dt <- data.table(k = 3:1, w = c(1, 2, 3)); same <- dt; held <- list(dt = dt)`,
    changes: ({ x, n, pick }) => {
      const table = pick(["dt", "same", "held$dt"]);
      return [
        `${table}[k == 1L, w := ${x} + ${n}]`,
        `${table}[, more := w * ${n}]`,
        `set(${table}, 2L, 'w', ${x} + 0)`,
        `setorderv(${table}, '${pick(["k", "w"])}', ${pick(["1L", "-1L"])})`,
        `(function(table) invisible(table[, w := w + ${n}]))(${table})`,
        `same <- ${pick(["dt", "copy(dt)"])}`,
        `held <- list(dt = ${pick(["dt", "same", "copy(dt)"])})`,
      ];
    },
    shows: ({ pick }) => [
      `as.list(${pick(["dt", "same", "held$dt"])})`,
      `${pick(["dt", "same", "held$dt"])}[k == 2L, w]`,
      `c(dt$w, same$w, held$dt$w)`,
    ],
  },
  "data.table through shared columns": {
    setup: `frame <- data.frame(w = c(1, 2, 3)); column <- frame$w; sharer <- data.table::setDT(list(w = column))`,
    changes: ({ x, n, pick }) => [
      `data.table::set(${pick(["frame", "sharer"])}, ${pick(["1L", "2L"])}, 'w', ${x} + ${n})`,
      `data.table::set(sharer, 3L, 'w', sharer$w[3L] + ${n})`,
      `data.table::setorderv(sharer, 'w', ${pick(["1L", "-1L"])})`,
      `column <- ${pick(["frame$w", "sharer$w", "sharer$w + 0L"])}`,
      `sharer <- data.table::setDT(list(w = ${pick(["column", "frame$w"])}))`,
    ],
    shows: () => [`column`, `frame$w`, `c(column, frame$w, sharer$w)`],
  },
  "dplyr, readr and fs on files": {
    setup: `rows <- tibble::tibble(w = c(1, 2))`,
    changes: ({ x, n, data }) => [
      `rows <- readr::read_csv(${data}, col_names = 'w', col_types = 'd')`,
      `rows <- dplyr::mutate(rows, w = w + ${x})`,
      `readr::write_csv(dplyr::filter(rows, w != ${n}), fs::path('out', 'rows', ext = 'csv'))`,
      `fs::file_copy(${data}, 'out/rows.csv', overwrite = TRUE)`,
    ],
    shows: ({ pick }) => [
      `dplyr::summarise(rows, total = max(w) + ${pick(["a", "b"])})$total`,
      `rows$w; if (fs::file_exists('out/rows.csv')) readr::read_lines('out/rows.csv')`,
      `as.character(fs::dir_ls('${pick(["data", "out"])}'))`,
    ],
  },
  "dqrng's seed": {
    setup: `dqrng::dqset.seed(1)`,
    changes: ({ x, n, pick }) => [
      `dqrng::dqset.seed(${n})`,
      `dqrng::dqRNGkind('${pick(["pcg64", "Xoshiro256+"])}'); dqrng::dqset.seed(${n})`,
      `${x} <- dqrng::dqsample.int(9, 1L) + 0`,
      `invisible(dqrng::dqrunif(${n}))`,
    ],
    shows: () => [
      `dqrng::dqrunif(1L)`,
      { prose: "A fast draw is `r dqrng::dqsample.int(99, 1)`." },
    ],
  },
  "units' installed units": {
    setup: `units::install_unit('crate', '2 kg'); load <- units::set_units(1, 'crate')`,
    changes: ({ x, n, pick }) => [
      `units::remove_unit('crate'); units::install_unit('crate', '${n} kg')`,
      `load <- units::as_units(${x}, 'crate')`,
      `units::units_options(group = c(${pick(["'(', ')'", "'[', ']'"])}))`,
    ],
    shows: () => [`units::set_units(load, 'kg')`, `load + units::as_units(1, 'kg')`],
  },
  "R6 and memoise": {
    setup: `Tally <- R6::R6Class('Tally', list(n = 0, add = function(k) self$n <- self$n + k)); tally <- Tally$new(); other <- tally; slow <- memoise::memoise(function(k) k + a)`,
    changes: ({ x, n, pick }) => [
      `${pick(["tally", "other"])}$add(${x})`,
      `other <- ${pick(["tally", "tally$clone()", "Tally$new()"])}`,
      `Tally$set('public', 'n', ${n}, overwrite = TRUE)`,
      `a <- slow(1L)`,
      `invisible(memoise::forget(slow))`,
    ],
    shows: () => [`c(tally$n, other$n, Tally$new()$n)`, `other$n`, `slow(1L)`],
  },
  "xml2's pointers": {
    setup: `page <- xml2::read_xml('<a><b>1</b></a>'); node <- xml2::xml_child(page)`,
    changes: ({ x, n }) => [
      `xml2::xml_text(node) <- format(${x})`,
      `xml2::xml_set_attr(node, 'n', '${n}')`,
      `node <- xml2::xml_add_child(page, 'c')`,
    ],
    shows: () => [`as.character(page)`, `xml2::xml_text(node)`],
  },
};
