// Values and names in the workspace.

export const VARIABLES = {
  changes: ({ x, y, z, n }) => [
    `${x} <- ${n}`,
    `${x} <- ${y} + ${n}`,
    `${x} <- ${x} * 2; ${x}`,
    `if (${x} > ${n}) ${y} <- ${z} + 1`,
  ],
  shows: ({ x }) => [`${x} / 7`, `c(a, b, d)`, { prose: `The value is \`r ${x}\`.` }],
};

export const LANGUAGE_THEMES = {
  functions: {
    changes: ({ x, n }) => [
      `f <- function(x) x + ${x} * ${n}`,
      `g <- function(x) { ${x} <<- ${x} + 1; f(x) }`,
      `${x} <- g(${n}); ${x}`,
      `sum <- function(...) ${n}`,
    ],
    shows: ({ n }) => [`f(${n})`, `sapply(1:2, 'g')`, `sum(a, b)`],
  },
  "built names": {
    changes: ({ x, n }) => [
      `assign(paste0('v', ${x} %% 2), ${n})`,
      `eval(parse(text = paste('${x}', '<- ${n}')))`,
      `rm(list = ls(pattern = '^v'))`,
    ],
    shows: ({ pick }) => [
      `get(letters[${pick([1, 2, 4])} + 0L])`,
      `mget(c('v0', 'v1'), ifnotfound = NA, envir = globalenv())`,
      `exists(paste0('v', 1))`,
      `ls(pattern = '^v')`,
    ],
  },
  "missing names": {
    changes: ({ x, n }) => [
      `extra <- ${x}`,
      `suppressWarnings(rm(extra))`,
      `rm(${x}); ${x} <- ${n}`,
    ],
    shows: ({ x, n }) => [
      `if (exists('extra')) extra else 'none'`,
      `tryCatch(extra, error = function(e) 'none')`,
      `stopifnot(${x} < ${n} + 8)`,
    ],
  },
  environments: {
    changes: ({ x, n }) => [
      `box$n <- box$n + ${n}`,
      `twin$n <- ${x}`,
      `twin <- box`,
      `twin <- as.environment(as.list(box))`,
      `f <- local({ count <- ${n}; function(x) count <<- count + x })`,
    ],
    shows: () => [`c(box$n, twin$n)`, `twin$n`, `print(f(1))`],
  },
  methods: {
    changes: ({ x, n }) => [
      `print.thing <- function(x, ...) cat('thing', x$n, ${x}, '\\n')`,
      `format.thing <- function(x, ...) 'thing ${n}'`,
      `registerS3method('toString', 'thing', function(x, ...) 'registered ${n}')`,
      `thing$n <- ${n}`,
    ],
    shows: () => [`thing`, `c(format(thing), toString(thing))`],
  },
  "search path": {
    changes: ({ n, pick }) => [
      `library(${pick(["tools", "splines"])})`,
      `toTitleCase <- function(text) ${n}`,
    ],
    shows: () => [
      `c(exists('toTitleCase'), exists('bs'))`,
      `tryCatch(toTitleCase('some words'), error = function(e) 'not attached')`,
      `intersect(search(), c('package:tools', 'package:splines'))`,
    ],
  },
  "random numbers": {
    changes: ({ x, n, pick }) => [`set.seed(${pick([n, x])})`, `${x} <- sample(9, 1); ${x}`],
    shows: ({ x, n }) => [
      `runif(${n} %% 3)`,
      `if (${x} > ${n}) rnorm(1)`,
      { prose: "A draw is `r sample(100, 1)`." },
    ],
  },
  node: { changes: nodeChunks, shows: nodeChunks },
};

function nodeChunks({ n }) {
  const code = [`var total = (total ?? 1) * 2 + ${n};`, `console.log("total " + total);`];
  return [{ engine: "node", options: "echo=FALSE", code }];
}
