import { cranLibrary } from "../../../support/project";
import { checkCases } from "./check";

const common = {
  "a change reaches its readers, through functions and computed names, and stops at equal values": {
    chunks: {
      inputs: "low <- 1; high <- 9; scale_by <- function(v) v * factor_2",
      factor: "factor_2 <- 2",
      clamp: "clamped <- min(high, 5)",
      after: "clamped + 1",
      computed: "get(paste0('hi', 'gh'))",
      called: "scale_by(low)",
      plotted: "plot(low)",
    },
    edits: [["high <- 9", "high <- 8"]],
    cached: ["factor", "after", "called", "plotted"],
    ran: { inputs: /code/, clamp: /`high` changed in chunk "inputs"/, computed: /`high`/ },
  },
  "a new name matters only to code that could have found it": {
    chunks: {
      top: "a <- 1",
      probe: "exists(paste0('ex', 'tra'))",
      masked: "letters <- letters[1:2]; letters",
      listing: "ls()",
      other: "for (i in 1:2) a <- a + i; a",
    },
    edits: [["a <- 1", "a <- 1; extra <- 2; letters <- c('y', 'z'); i <- 0"]],
    cached: ["other"],
    ran: { probe: /`extra` is now defined in chunk "top"/ },
  },
  "one section or one sourced function changes": {
    chunks: {
      setup: "knitr::read_chunk('s.R'); source('f.R')",
      one: "",
      two: "",
      both: "<<two>>",
      f: "f(1)",
      g: "g(1)",
    },
    files: {
      "s.R": "## ---- one\n1\n## ---- two\n2\n",
      "f.R": "f <- function(x) h(x)\ng <- function(x) x\nh <- function(x) x + 1\n",
    },
    edits: [
      ["s.R", "\n2", "\n3"],
      ["f.R", "x + 1", "x + 2"],
    ],
    cached: ["one", "g"],
    ran: { two: /code changed/, f: /`h` changed/ },
  },
  "a hit restores objects, closures, options, the search path and the random stream": {
    chunks: {
      setup: [
        "library(splines); options(digits = 4); Sys.setenv(PLACE = 'north'); palette(c('red', 'tan'))",
        "knitr::opts_chunk$set(comment = '#>'); gone <- 1; lockBinding('gone', globalenv())",
        "counter <- local({ n <- 0; function() n <<- n + 1 }); same <- list(counter)",
        "noted <- function(x) { # a comment\n  x\n}; fixed <- 1; lockBinding('fixed', globalenv())",
      ].join("\n"),
      use: "counter(); rm(gone); runif(1)",
      show: "print(same[[1]]()); print(counter()); pi; runif(1); exists('gone'); dim(bs(1:5)); noted\nSys.getenv('PLACE'); bindingIsLocked('fixed', globalenv()); plot(1:2, col = 1:2); 1",
    },
    edits: [["col = 1:2); 1", "col = 1:2); 2"]],
    cached: ["setup", "use"],
  },
  "a seed cuts a chunk off from the draws above": {
    chunks: { first: "runif(1)", seeded: "set.seed(1); runif(1)", later: "runif(1)" },
    edits: [["runif(1)", "runif(2)"]],
    cached: ["seeded", "later"],
  },
  "a parameter reaches only the chunks that use it": {
    head: "---\nparams:\n  size: 3\n  site: north\n---\n\nAt `r params$site`.\n\n",
    chunks: { size: "params$size", site: "params$site", whole: "unlist(params)" },
    edits: [
      ["size: 3", "size: 4"],
      ["At `r", "Near `r"],
    ],
    cached: ["site"],
    ran: { size: /`params\$size` changed/ },
  },
  "an unnamed chunk survives renumbering, unless its figure is named after it": {
    chunks: { "": "x <- 1", ", echo=TRUE": "x + 1", ", fig.width=3": "plot(x)" },
    edits: [["```{r }", "```{r}\n0\n```\n\n```{r }"]],
    cached: ["unnamed-chunk-2", "unnamed-chunk-3"],
  },
  "cache=FALSE, dependson and cache.extra add reasons to run": {
    chunks: {
      "always, cache=FALSE": "x <- 1",
      a: "y <- 1",
      "named, dependson='a'": "2",
      "extra, cache.extra=readLines('v.txt')": "3",
      "plain, cache=TRUE": "x",
    },
    files: { "v.txt": "1\n" },
    edits: [
      ["y <- 1", "y <- 2"],
      ["v.txt", "1", "2"],
    ],
    cached: ["plain"],
    ran: {
      always: /cache=FALSE/,
      named: /chunk "a", which it names in `dependson`/,
      extra: /v.txt changed/,
    },
  },
  "the clock is read again, and its readers follow only a real change": {
    chunks: { clock: "year <- Sys.time() > 0", reader: "year" },
    cached: ["reader"],
    ran: { clock: /reads the clock/ },
  },
};

checkCases("values", {
  ...common,
  "a new method or mask reaches code that never names it": {
    chunks: { top: "x <- structure(1, class = 'tag')", show: "x", sums: "Reduce('+', 1:3)" },
    edits: [["x <- s", "print.tag <- function(x, ...) cat('tag\\n'); x <- s"]],
  },
  "copying the whole workspace reads all of it": {
    chunks: {
      top: "a <- 1; b <- 2; d <- 3",
      all: "sum(unlist(as.list(globalenv())))",
      saved: "save.image('all.rda'); length(load('all.rda', new.env()))",
    },
    edits: [["d <- 3", "d <- 4; e <- 1"]],
  },
  "S4 and reference classes are replayed for a chunk that needs them": {
    chunks: {
      classes:
        "setClass('Box', representation(size = 'numeric'))\ninvisible(setGeneric('grow', function(x) standardGeneric('grow')))\nAccount <- setRefClass('Account', fields = list(sum = 'numeric'))",
      method: "setMethod('grow', 'Box', function(x) x@size + 1)",
      make: "box <- new('Box', size = 2)",
      show: "grow(box) + Account$new(sum = 1)$sum",
    },
    edits: [["sum = 1", "sum = 2"]],
    cached: ["make"],
  },
  "registered methods and attached data are replayed": {
    chunks: {
      setup:
        "registerS3method('toString', 'tag', function(x, ...) 'tagged'); attach(list(height = 3), name = 'data')",
      grow: "assign('height', 4, pos = 'data')",
      show: "toString(structure(1, class = 'tag')); height + 1",
    },
    edits: [["height + 1", "height + 2"]],
  },
  "a delayed or active binding is made again": {
    chunks: {
      make: "k <- 1; delayedAssign('late', k * 2); makeActiveBinding('now', function() k, globalenv())",
      set: "k <- 5",
      show: "late + now",
    },
    edits: [["k <- 5", "k <- 6"]],
  },
  "hooks, templates and their state come back": {
    chunks: {
      setup:
        "knitr::knit_hooks$set(count = local({ n <- 0; function(before) if (before) paste('Chunk', n <<- n + 1, '\\n') }))\nknitr::opts_template$set(quiet = list(echo = FALSE))",
      "one, count=TRUE": "1",
      "two, count=TRUE, opts.label='quiet'": "2 + 0",
    },
    edits: [["2 + 0", "2 + 1"]],
    cached: ["setup", "one"],
  },
  "an appendix follows the code of every chunk": {
    chunks: {
      a: "1 + 1",
      b: "2",
      "appendix, ref.label=knitr::all_labels(), eval=FALSE": "",
      "again, ref.label='b'": "",
    },
    edits: [["1 + 1", "1 + 2"]],
    cached: ["b", "again"],
  },
  "a child's unnamed figures are renumbered": {
    chunks: { a: "k <- 1", "kid, child='kid.Rmd'": "", "last, child='kid.Rmd', echo=FALSE": "" },
    files: { "kid.Rmd": "Text `r k`\n\n```{r}\nplot(k)\n```\n" },
    edits: [["echo=FALSE", "echo=TRUE"]],
    cached: ["a", "kid"],
  },
  "a device that stays open between chunks is opened again": {
    chunks: {
      open: "svg('out.svg')",
      draw: "dev.set(dev.list()[['svg']]); plot(1)",
      close: "invisible(dev.off(dev.list()[['svg']])); file.exists('out.svg') + 0",
    },
    edits: [["+ 0", "+ 1"]],
  },
  "the profile's variables, scripts and environment count": {
    chunks: {
      base: "base + 0",
      other: "2",
      site: "Sys.getenv('SITE')",
      shell: "Sys.getenv('FROM_SHELL')",
    },
    files: {
      ".Rprofile": "source('more.R')\n",
      "more.R": "base <- 1\n",
      ".Renviron": "SITE=north\n",
    },
    edits: [
      ["more.R", "1", "2"],
      [".Renviron", "north", "south"],
    ],
    change: () => ({ FROM_SHELL: "yes" }),
    cached: ["other"],
    ran: { site: /environment variable SITE/ },
  },
});

checkCases(
  "values with CRAN's knitr",
  {
    restoring:
      common["a hit restores objects, closures, options, the search path and the random stream"],
    sections: common["one section or one sourced function changes"],
    children: {
      chunks: { "kid, child='kid.Rmd'": "", a: "1", "last, child='kid.Rmd', echo=FALSE": "" },
      files: { "kid.Rmd": "Text\n\n```{r}\nplot(1)\n```\n" },
      edits: [["echo=FALSE", "echo=TRUE"]],
      cached: ["a", "kid"],
    },
  },
  { R_LIBS: cranLibrary },
);

checkCases(
  "values on the embedded R",
  {
    "sections, files, state and the clock": {
      chunks: {
        setup: "knitr::read_chunk('s.R'); source('f.R')",
        one: "",
        two: "",
        g: "g(1)",
        read: "read.csv('a.csv')",
        write: "writeLines('a', 'out.txt')",
        state: "library(splines); options(digits = 3); e <- new.env(); alias <- e; runif(1)",
        show: "e$n <- runif(1); alias$n; dim(bs(1:5)) + 0",
        clock: "Sys.time() > 0",
      },
      files: {
        "s.R": "## ---- one\n1\n## ---- two\n2\n",
        "f.R": "g <- function(x) x\nh <- 1\n",
        "a.csv": "n\n1\n",
      },
      edits: [
        ["s.R", "\n2", "\n3"],
        ["f.R", "h <- 1", "h <- 2"],
        ["+ 0", "+ 1"],
        ["a.csv", "1", "2"],
      ],
      cached: ["one", "g", "write", "state"],
      ran: { two: /code changed/, read: /a.csv changed/, clock: /clock/ },
    },
  },
  { SELVAGE_R: "embedded", R_LIBS: cranLibrary },
);
