// The code that generated notebooks are made of. All of it gives the same output on every fresh run.

export const FIRST_CHUNK = [
  "a <- 1; b <- 2; d <- 3",
  "f <- function(x) x + a; g <- function(x) f(x) * 2",
  "box <- new.env(); box$n <- 1; twin <- box",
  "thing <- structure(list(n = 1), class = 'thing')",
  "source('R/tools.R')",
  "knitr::read_chunk('R/sections.R')",
  "dir.create('out', showWarnings = FALSE)",
];

export const INPUT_FILES = ["data/x.txt", "data/y.txt", "R/tools.R", "R/sections.R", "child.Rmd"];

export function drawFile(name, random) {
  const number = () => 1 + random.below(3);
  const lines = {
    "R/tools.R": () => [
      `scaled <- function(x) x * ${number()}`,
      `shifted <- function(x) x + ${random.pick(["b", "d", "1"])}`,
    ],
    "R/sections.R": () => [
      "## ---- one",
      `a <- a + ${number()}; a`,
      "## ---- two",
      random.pick(["b * 2", "d <- b", "f(1)"]),
    ],
    "child.Rmd": () => ["Child `r a`.", "", "```{r}", `b <- b + ${number()}; b`, "```"],
  }[name];
  return `${(lines?.() ?? Array.from({ length: 3 }, number)).join("\n")}\n`;
}

/** A line of R, or a whole piece. `theme` is any whole number. */
export function drawCode(random, theme, isEmbedded) {
  const [x, y, z] = [0, 0, 0].map(() => random.pick(["a", "b", "d"]));
  const n = 1 + random.below(8);
  const data = random.pick(["'data/x.txt'", "'data/y.txt'"]);
  const out = random.pick(["'out/p.txt'", "'out/q.txt'"]);
  const variables = [
    `${x} <- ${n}`,
    `${x} <- ${y} + ${n}`,
    `${x} <- ${x} * 2; ${x}`,
    `${x} / 7`,
    `c(a, b, d)`,
    `if (${x} > ${n}) ${y} <- ${z} + 1`,
    { prose: `The value is \`r ${x}\`.` },
  ];
  const themes = [
    [
      `f <- function(x) x + ${x} * ${n}`,
      `g <- function(x) { ${x} <<- ${x} + 1; f(x) }`,
      `${x} <- g(${n}); ${x}`,
      `f(${n})`,
      `sapply(1:2, 'g')`,
      `sum <- function(...) ${n}`,
      `sum(a, b)`,
    ],
    [
      `get(letters[${random.pick([1, 2, 4])} + 0L])`,
      `assign(paste0('v', ${x} %% 2), ${n})`,
      `mget(c('v0', 'v1'), ifnotfound = NA, envir = globalenv())`,
      `eval(parse(text = paste('${x}', '<- ${n}')))`,
      `exists(paste0('v', 1))`,
      `ls(pattern = '^v')`,
      `rm(list = ls(pattern = '^v'))`,
    ],
    [
      `extra <- ${x}`,
      `suppressWarnings(rm(extra))`,
      `if (exists('extra')) extra else 'none'`,
      `tryCatch(extra, error = function(e) 'none')`,
      `rm(${x}); ${x} <- ${n}`,
      `stopifnot(${x} < ${n} + 8)`,
    ],
    [
      `box$n <- box$n + ${n}`,
      `twin$n <- ${x}`,
      `c(box$n, twin$n)`,
      `twin$n`,
      `twin <- box`,
      `twin <- as.environment(as.list(box))`,
      `f <- local({ count <- ${n}; function(x) count <<- count + x })`,
      `print(f(1))`,
    ],
    [
      `print.thing <- function(x, ...) cat('thing', x$n, ${x}, '\\n')`,
      `format.thing <- function(x, ...) 'thing ${n}'`,
      `registerS3method('toString', 'thing', function(x, ...) 'registered ${n}')`,
      `thing$n <- ${n}`,
      `thing`,
      `c(format(thing), toString(thing))`,
    ],
    [
      `options(digits = ${n})`,
      `options(own.setting = ${random.pick([x, "NULL"])})`,
      `getOption('own.setting', 'unset')`,
      `pi * ${x}`,
      `knitr::opts_chunk$set(comment = '#${n}')`,
    ],
    [
      `Sys.setenv(OWN_SETTING = ${x})`,
      `Sys.unsetenv('OWN_SETTING')`,
      `Sys.getenv('OWN_SETTING')`,
      `${x} <- params$k`,
      `params$k + ${n}`,
      { prose: "The parameter is `r params$k`." },
    ],
    [
      `library(${random.pick(["tools", "splines"])})`,
      `c(exists('toTitleCase'), exists('bs'))`,
      `tryCatch(toTitleCase('some words'), error = function(e) 'not attached')`,
      `intersect(search(), c('package:tools', 'package:splines'))`,
      `toTitleCase <- function(text) ${n}`,
    ],
    [
      `set.seed(${random.pick([n, x])})`,
      `${x} <- sample(9, 1); ${x}`,
      `runif(${n} %% 3)`,
      `if (${x} > ${n}) rnorm(1)`,
      { prose: "A draw is `r sample(100, 1)`." },
    ],
    [
      `${x} <- sum(scan(${data}, quiet = TRUE)); ${x}`,
      `writeLines(format(${x}), ${out})`,
      `writeLines(format(${x}), ${out})`,
      `if (file.exists(${out})) readLines(${out})`,
      `list.files('${random.pick(["data", "out"])}')`,
      `file.exists('data/extra.txt')`,
    ],
    [
      `source('R/tools.R')`,
      `${x} <- scaled(${y}); ${x}`,
      `shifted(${n})`,
      { label: random.pick(["one", "two"]), code: [] },
      { options: `ref.label='${random.pick(["one", "two"])}'`, code: [] },
      { options: "child='child.Rmd'", code: [] },
    ],
    [{ code: [`plot(c(${x}, ${n}))`] }, `palette(c('gray${n}0', 'red'))`, `palette()[1L]`],
    [
      `${x} <- ${n} + (Sys.time() < 0)`,
      `lines <- textConnection(format(${x} + 1:9))`,
      `if (inherits(lines, 'connection')) readLines(lines, 1L)`,
      ...(isEmbedded
        ? []
        : [`${x} <- utf8ToInt(system2('git', c('hash-object', ${data}), stdout = TRUE))[1L]`]),
    ],
    [
      {
        engine: "node",
        options: "echo=FALSE",
        code: [`var total = (total ?? 1) * 2 + ${n};`, `console.log("total " + total);`],
      },
    ],
  ];
  return random.pick(random.chance(0.3) ? variables : themes[theme % themes.length]);
}
