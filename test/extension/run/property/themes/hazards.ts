// Code that no record can check, though its output never varies.

/** Each has a hazard, and changes nothing that another chunk shows. */
const QUIET_HAZARDS = [
  `invisible(Sys.time())`,
  `invisible(Sys.getpid())`,
  `invisible(Sys.getenv())`,
  `invisible(list.files(tempdir()))`,
  `writeLines('left', tempfile())`,
  `local({ writeLines('gone', 'out/gone.txt'); invisible(file.remove('out/gone.txt')) })`,
  `unlink('out/*.none')`,
];

/** Two hazards in either order. The one that reaches less must not hide the other. */
function paired(pick, line) {
  const quiet = pick(QUIET_HAZARDS);
  return pick([`${quiet}; ${line}`, `${line}; ${quiet}`]);
}

const read = (file) => `if (file.exists('${file}')) readLines('${file}')`;

export const HAZARD_THEMES = {
  "single hazards": {
    changes: ({ x, n, data, isEmbedded }) => [
      `${x} <- ${n} + (Sys.time() < 0)`,
      `lines <- textConnection(format(${x} + 1:9))`,
      ...(isEmbedded
        ? []
        : [`${x} <- utf8ToInt(system2('git', c('hash-object', ${data}), stdout = TRUE))[1L]`]),
    ],
    shows: () => [`if (inherits(lines, 'connection')) readLines(lines, 1L)`, `c(a, b, d)`],
  },
  "pairs of hazards inside R": {
    setup: `dir.create('out/from', showWarnings = FALSE); dir.create('out/to', showWarnings = FALSE)`,
    changes: ({ x, n, pick }) =>
      [
        `writeLines(format(${x}), 'out/from/r.txt'); invisible(file.copy('out/from', 'out/to', recursive = TRUE))`,
        `unlink('out/to/from/*.txt')`,
        `delayedAssign('late', ${x} + ${n})`,
        `note <- tempfile(); writeLines(format(${x}), note)`,
      ].map((line) => paired(pick, line)),
    shows: () => [
      read("out/to/from/r.txt"),
      `if (exists('late')) late`,
      `if (exists('note')) readLines(note)`,
      `${read("out/to/from/r.txt")}; if (exists('late')) late; if (exists('note')) readLines(note)`,
    ],
  },
  "a hazard with a program": {
    needsPrograms: true,
    changes: ({ x, n, pick }) => [
      paired(pick, `system(paste('git config --file out/program.txt own.value', ${x} + ${n}))`),
    ],
    shows: () => [read("out/program.txt")],
  },
  "a hazard with workers": {
    needsPrograms: true,
    setup: `cores <- if (.Platform$OS.type == 'unix') 2L else 1L`,
    changes: ({ x, n, pick }) => [
      paired(
        pick,
        `invisible(parallel::mclapply(1L:2L, function(i) writeLines(format(${x} * i + ${n}), sprintf('out/worker%d.txt', i)), mc.cores = cores))`,
      ),
    ],
    shows: ({ pick }) => [read(`out/worker${pick([1, 2])}.txt`)],
  },
};
