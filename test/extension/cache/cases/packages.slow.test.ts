import { checkCases, install, packageFiles } from "./check";

const keeper = `
store <- new.env()
remember <- function(value) invisible(store$value <- value)
recall <- function() store$value
tick <- local({ count <- 0; function() count <<- count + 1 })
level <- 1
set_level <- function(value) utils::assignInMyNamespace("level", value)
get_level <- function() level
setting <- function() if (exists("SETTING")) get("SETTING") else "unset"
`;

checkCases("packages", {
  "state inside a package is restored, and its changes reach the package's users": {
    chunks: {
      load: "library(keeper, lib.loc = 'lib')",
      set: "remember(1); tick(); set_level(2)",
      show: "recall(); print(tick()); get_level() + 0",
      change: "remember(3)",
      again: "recall(); setting()",
      plain: "1 + 1",
    },
    files: packageFiles("keeper", keeper),
    setup: (project) => install(project, "keeper"),
    edits: [
      ["+ 0", "+ 1"],
      ["remember(3)", "remember(4); SETTING <- 1"],
    ],
    cached: ["load", "set", "plain"],
  },
  "new code in a package reruns its users, and a new package is found": {
    chunks: {
      load: ".libPaths('lib'); held <- rates::rate",
      direct: "rates::rate()",
      indirect: "held()",
      plain: "1 + 1",
      optional: "requireNamespace('extra', quietly = TRUE)",
    },
    files: {
      ...packageFiles("rates", "rate <- function() base()\nbase <- function() 1"),
      ...packageFiles("extra", "a <- 1"),
    },
    setup: (project) => install(project, "rates"),
    edits: [["rates/R/code.R", "() 1", "() 2"]],
    change: async (project) =>
      void (await Promise.all([install(project, "rates"), install(project, "extra")])),
    cached: ["plain"],
    ran: { direct: /the package rates changed/ },
  },
  "a package that is loaded but never named still gives its methods, and its start-up input counts":
    {
      chunks: {
        load: "invisible(loadNamespace('tags', lib.loc = 'lib'))",
        show: "structure(1, class = 'tag')",
      },
      files: packageFiles(
        "tags",
        "state <- new.env()\n.onLoad <- function(...) state$name <- Sys.getenv('TAG')\nprint.tag <- function(x, ...) cat('tag', state$name, '\\n')",
        "S3method(print, tag)",
      ),
      setup: (project) => install(project, "tags"),
      change: () => ({ TAG: "new" }),
    },
  "a package that draws as it loads does not move a restored stream": {
    chunks: {
      seed: "set.seed(1)",
      more: "library(coin, lib.loc = 'lib')",
      show: "runif(1) + 0",
    },
    files: {
      ...packageFiles("coin", ".onAttach <- function(...) stats::runif(1)", ""),
    },
    setup: (project) => install(project, "coin"),
    edits: [["+ 0", "+ 1"]],
    cached: ["more"],
  },
  "data.table changes objects in place, under every name": {
    chunks: {
      make: "library(data.table); d <- data.table(a = 1:2); alias <- d; own <- copy(d); frame <- data.frame(a = 1); nested <- list(data.table(z = 1))",
      read: "wide <- fread(sprintf('%s.%s', 'a', 'csv')); fwrite(wide, 'b.csv')",
      add: "invisible(d[, b := 2]); setDT(frame); setnames(frame, 'a', 'renamed')",
      show: "invisible(d[, c := 0]); set(own, j = 'e', value = 1); invisible(nested[[1]][, y := 2])\nnames(alias); names(own); names(frame); names(nested[[1]]); wide$n",
    },
    files: { "a.csv": "n\n1\n" },
    edits: [["c := 0", "c := 1"]],
    cached: ["make", "read", "add"],
  },
  "a native reader's file is an input": {
    chunks: {
      read: "sum(data.table::fread(sprintf('%s.%s', 'a', 'csv'))$n)",
      rewrite: "d <- data.table::fread('b.csv'); data.table::fwrite(d + 1, 'b.csv'); d$n",
      append: "data.table::fwrite(list(1), 'c.csv', append = TRUE); length(readLines('c.csv'))",
    },
    files: { "a.csv": "n\n1\n", "b.csv": "n\n1\n" },
    edits: [["a.csv", "1", "2"]],
  },
  "data.table's habit of skipping one printing carries over": {
    chunks: {
      make: "library(data.table); d <- data.table(a = 1)",
      add: "invisible(d[, b := 2])",
      skipped: "d; 0 + 0",
      shown: "d",
    },
    edits: [["0 + 0", "0 + 1"]],
    cached: ["add"],
  },
  "compiled code that takes a pasted path without a look at it": {
    chunks: { read: "peek::first_byte(paste0('data/', 'run', 1, '.bin'))" },
    files: {
      ...packageFiles(
        "peek",
        'first_byte <- function(path) .C("peek", path, byte = 0L)$byte',
        "useDynLib(peek)\nexport(first_byte)",
      ),
      "peek/src/peek.c":
        '#include <stdio.h>\nvoid peek(char **path, int *byte) { FILE *file = fopen(*path, "r"); *byte = fgetc(file); fclose(file); }\n',
      "data/run1.bin": "a",
      ".Rprofile": ".libPaths('lib')\n",
    },
    setup: (project) => install(project, "peek"),
    edits: [["data/run1.bin", "a", "b"]],
  },
  "R6 objects and databases": {
    chunks: {
      make: "Pile <- R6::R6Class('Pile', public = list(items = NULL, add = function(x) { self$items <- c(self$items, x); invisible(self) }), active = list(size = function() length(self$items)))\npile <- Pile$new()",
      add: "pile$add(1)",
      connect: "db <- DBI::dbConnect(RSQLite::SQLite(), ':memory:')",
      fill: "DBI::dbWriteTable(db, 'cars', cars)",
      show: "pile$add(2)$size; DBI::dbGetQuery(db, 'select count(*) + 0 from cars')",
    },
    edits: [["+ 0", "+ 1"]],
    cached: ["make", "add"],
  },
  "a tidyverse notebook keeps its results when one plot changes": {
    chunks: {
      "load, message=FALSE":
        "library(readr); library(dplyr); library(ggplot2); theme_set(theme_bw())",
      "read, message=FALSE": "d <- read_csv('a.csv')",
      summary: "s <- d %>% group_by(g) %>% summarise(m = mean(n)); s",
      first: "p <- ggplot(d, aes(g, n)) + geom_point(); p",
      second: "p + ggtitle('Old')",
      saved: "ggsave('p.png', ggplot(s, aes(g, m)) + geom_col(), width = 2, height = 2)",
      fit: "coef(lm(n ~ g, d))",
      third: "ggplot(s, aes(g, m)) + geom_point()",
    },
    files: { "a.csv": "g,n\na,1\na,2\nb,4\n" },
    edits: [["Old", "New"]],
    cached: ["load", "read", "summary", "first", "saved", "fit", "third"],
  },
  "a new theme redraws the plots, and the last plot of another chunk can be saved": {
    chunks: {
      load: "library(ggplot2)",
      theme: "theme_set(theme_bw())",
      plot: "ggplot(cars, aes(speed, dist)) + geom_point()",
      last: "nrow(last_plot()$data)",
    },
    edits: [["theme_bw", "theme_dark"]],
  },
});
