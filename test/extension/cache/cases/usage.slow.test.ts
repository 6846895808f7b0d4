// A chunk depends on the settings and packages that it used. Each kind is tried both ways.
import { checkCases, install, packageFiles } from "./check";

const own = { R_LIBS: "lib" };
const installing =
  (...names) =>
  async (project) => {
    for (const name of names) await install(project, name);
  };

checkCases("options", {
  "those that a chunk read, from R or from C": {
    chunks: {
      setup: "options(digits = 7, scipen = 0, my.rate = 1, other = 1)",
      fit: "fit <- lm(dist ~ speed, cars)",
      asked: "rate <- getOption('my.rate')",
      named: "rate2 <- options('my.rate')[[1]]",
      listed: "rate3 <- options()$my.rate",
      direct: "rate4 <- .Options$my.rate",
      late: "late <- getOption('my.new', 'unset')",
      formatted: "text <- format(pi)",
      captured: "lines <- capture.output(pi)",
      printed: "pi",
      report: "list(rate, rate2, rate3, rate4, late, text, lines)",
    },
    edits: [["7, scipen = 0, my.rate = 1, other = 1", "3, scipen = 0, my.rate = 2, my.new = 1"]],
    cached: ["fit"],
  },
  "scipen, which paste reads": {
    chunks: { setup: "options(scipen = 0)", made: "text <- paste(1e6)", report: "text" },
    edits: [["scipen = 0", "scipen = 9"]],
  },
  "one that a package's C reads, one that it copies as it loads, and one that it sets": {
    env: own,
    files: {
      ...packageFiles(
        "reader",
        `level <- function() .Call('level', PACKAGE = 'reader')
        copy <- NULL
        .onLoad <- function(...) copy <<- getOption('hue')
        hue <- function() copy`,
        "export(level, hue)\nuseDynLib(reader)",
      ),
      "reader/src/level.c":
        '#include <Rinternals.h>\nSEXP level(void) { return GetOption1(install("depth")); }\n',
      ...packageFiles("setter", ".onLoad <- function(...) options(gift = 5)", ""),
    },
    setup: installing("reader", "setter"),
    chunks: {
      first: "options(hue = 1)",
      load: "library(reader) # more",
      second: "options(depth = 1)",
      fit: "fit <- sum(1:3)",
      gift: "getOption('gift')",
      copied: "hue()",
    },
    edits: [
      ["hue = 1", "hue = 2"],
      ["# more", "; library(setter)"],
    ],
    cached: ["fit"],
  },
  "one that only a package's C reads": {
    chunks: {
      setup: "library(data.table); options(datatable.verbose = FALSE, unrelated = 1)",
      table: "d <- data.table(a = 1:2)",
      fit: "coef(lm(dist ~ speed, cars))",
    },
    edits: [["unrelated = 1", "unrelated = 2"]],
    cached: ["table", "fit"],
  },
});

checkCases("packages", {
  "an added library reruns what it masks, and no more": {
    chunks: {
      "setup, message=FALSE": "library(MASS); library(mgcv) # more",
      gam: "round(deviance(gam(dist ~ s(speed), data = cars)))",
      fit: "fit <- rlm(dist ~ speed, cars)",
      column: "coef(lm(mpg ~ wt, mtcars))",
      survived: "tryCatch(dim(mpg), error = function(e) 'none')",
      name: "name <- 'lag'",
      masked: "c(lag(1:3))",
      called: "c(do.call(name, list(1:3)))",
      fetched: "c(match.fun(name)(1:3))",
      loaded: "isNamespaceLoaded('ggplot2')",
      attached: "'package:dplyr' %in% search()",
    },
    edits: [["# more", "; library(dplyr); library(ggplot2)"]],
    cached: ["gam", "fit", "column"],
    ran: { masked: /dplyr|`lag`/ },
  },
  "a method for a class that the chunk meets, however it meets it": {
    env: own,
    files: {
      ...packageFiles(
        "maker",
        "make <- function() structure(list(), class = 'thing')",
        "export(make)",
      ),
      ...packageFiles(
        "methodical",
        "toString.thing <- function(x, ...) 'a thing'\nsummary.lm <- function(...) 'short'",
        "S3method(toString, thing)",
      ),
    },
    async setup(project) {
      await installing("maker", "methodical")(project);
      await project.run("Rscript", ["-e", "saveRDS(structure(list(), class = 'thing'), 'a.rds')"]);
    },
    chunks: {
      setup: "library(maker); kept <- list(list(make())) # more",
      fit: "coef(lm(dist ~ speed, cars))",
      passing: "toString(make())",
      nested: "toString(kept[[1]][[1]])",
      spelled: "toString(structure(list(), class = 'thing'))",
      filed: "toString(readRDS('a.rds'))",
    },
    edits: [["# more", "; invisible(loadNamespace('methodical'))"]],
    cached: ["fit"],
  },
  "a method for one of R's own classes": {
    env: own,
    files: packageFiles("mean3", "mean.integer <- function(x, ...) 3", "S3method(mean, integer)"),
    setup: installing("mean3"),
    chunks: { setup: "x <- 1 # more", inner: "tapply(1:2, c(1, 1), mean)" },
    edits: [["# more", "; invisible(loadNamespace('mean3'))"]],
  },
  "the code of a package that another one calls": {
    env: own,
    files: {
      ...packageFiles("inner", "value <- function() 1", "export(value)"),
      ...packageFiles("outer", "ask <- function() inner::value()", "export(ask)"),
    },
    setup: installing("inner", "outer"),
    chunks: {
      setup: "library(outer); invisible(loadNamespace('inner'))",
      held: "f <- list(ask)",
      fit: "coef(lm(dist ~ speed, cars))",
      called: "ask()",
      through: "f[[1]]()",
    },
    edits: [["inner/R/code.R", "1", "2"]],
    change: installing("inner"),
    cached: ["fit"],
  },
  "the code of a package that only workers load, in a kept chunk too": {
    env: own,
    files: packageFiles("inner", "value <- function() 1", "export(value)"),
    setup: installing("inner"),
    chunks: {
      "kept, cache=TRUE":
        "unlist(parallel::mclapply(1:2, function(i) inner::value(), mc.cores = 2))",
    },
    edits: [["inner/R/code.R", "1", "2"]],
    change: installing("inner"),
  },
  "a theme, a palette and a figure's size count for what draws": {
    chunks: {
      setup:
        "library(ggplot2); theme_set(theme_bw()); palette('R4'); knitr::opts_chunk$set(fig.width = 6)",
      fit: "fit <- mgcv::gam(dist ~ s(speed), data = cars)",
      data: "mean(diamonds$price)",
      theme: "class(ggplot2::theme_get()$panel.border)",
      colour: "col2rgb(2)",
      inches: "grid::convertWidth(grid::unit(1, 'npc'), 'in')",
      asked: "knitr::opts_current$get('fig.width')",
    },
    edits: [
      ["theme_bw", "theme_minimal"],
      ["R4", "R3"],
      ["width = 6", "width = 8"],
    ],
    cached: ["fit", "data"],
  },
  "a chunk that ran without the packages, and needed one after all": {
    chunks: {
      "setup, message=FALSE": "library(dplyr); name <- paste0('l', 'ag')",
      quiet: "1 + 1",
      last: "c(sapply(list(1:3), paste0('r', 'ev')))",
    },
    edits: [
      ["1 + 1", "1 + 2"],
      ["paste0('r', 'ev')", "name"],
    ],
    cached: ["setup"],
  },
});

checkCases("tables, pointers and workers", {
  "a table's index is an input only to what shows it": {
    chunks: {
      make: "library(data.table); d <- as.data.table(mtcars)",
      look: "nrow(d[cyl == 4])",
      fit: "means <- d[, .(mean(mpg)), by = am]",
      total: "sum(means$V1)",
    },
    edits: [["cyl == 4", "gear == 4"]],
    cached: ["fit", "total"],
  },
  "as of the table itself, or of a copy": {
    chunks: {
      make: "library(data.table); d <- as.data.table(mtcars)",
      look: "nrow(d[cyl == 4])",
      own: "indices(d)",
      copied: "e <- copy(d)",
      indexes: "names(attributes(attr(e, 'index')))",
    },
    edits: [["cyl == 4", "gear == 4"]],
  },
  "a pointer is made again only for a chunk that must run": {
    chunks: {
      parse: "doc <- xml2::read_xml('d.xml')",
      extract: "n <- xml2::xml_double(xml2::xml_find_all(doc, '//n'))",
      fit: "mean(n)",
    },
    files: { "d.xml": "<a><n>1</n><n>2</n></a>\n" },
    edits: [["mean(n)", "sum(n)"]],
    cached: ["parse", "extract"],
  },
  "a change through one pointer shows through another": {
    chunks: {
      parse: "doc <- xml2::read_xml('d.xml')",
      find: "node <- xml2::xml_find_first(doc, '//n')",
      change: "xml2::xml_set_text(node, '5')",
      apart: "1",
      show: "xml2::xml_text(doc)",
    },
    files: { "d.xml": "<a><n>1</n><n>2</n></a>\n" },
    edits: [["'5'", "'6'"]],
    cached: ["apart"],
    ran: { parse: /not stored/, show: /`doc`/ },
  },
  "a pointer is made again from the file as it was": {
    chunks: {
      write: "writeLines('<a>1</a>', 'a.xml'); writeLines('<a>2</a>', 'b.xml')",
      parse: "a <- xml2::read_xml('a.xml'); b <- xml2::read_xml('b.xml')",
      overwrite: "writeLines('<a>3</a>', 'a.xml')",
      remove: "unlink('b.xml')",
      show: "0 + 0",
    },
    edits: [["0 + 0", "c(xml2::xml_text(a), xml2::xml_text(b))"]],
  },
  "a file that is written through a pointer": {
    chunks: {
      open: "nc <- ncdf4::nc_open('a.nc', write = TRUE)",
      put: "ncdf4::ncvar_put(nc, 'v', ncdf4::ncvar_get(nc, 'v') + 1); ncdf4::nc_close(nc)",
      show: "c(ncdf4::ncvar_get(ncdf4::nc_open('a.nc'), 'v'))",
    },
    async setup(project) {
      const code = `library(ncdf4); v <- ncvar_def('v', '', ncdim_def('x', '', 1))
        nc <- nc_create('a.nc', v); ncvar_put(nc, v, 1); nc_close(nc)`;
      await project.run("Rscript", ["-e", code]);
    },
  },
  "a kept loop on a cluster that is made anew, and a fit that never uses it": {
    chunks: {
      "setup, message=FALSE": "library(doParallel); cl <- makeCluster(1); registerDoParallel(cl)",
      size: "n <- 2",
      "loop, cache=TRUE": "foreach(i = 1:3, .combine = c) %dopar% i^2",
      "changed, cache=TRUE": "foreach(i = seq_len(n), .combine = c) %dopar% i",
      serial: "coef(lm(dist ~ speed, cars))",
      stop: "stopCluster(cl)",
    },
    edits: [["n <- 2", "n <- 3"]],
    cached: ["loop", "serial"],
  },
  "compiled code counts for its callers, even kept ones": {
    chunks: {
      compile: "Rcpp::sourceCpp('step.cpp')",
      "simulate, cache=TRUE": "step(21)",
      other: "coef(lm(dist ~ speed, cars))",
    },
    files: {
      "step.cpp":
        "#include <Rcpp/Lightest>\n// [[Rcpp::export]]\nint step(int x) { return 2 * x; }\n",
    },
    edits: [["step.cpp", "2 *", "3 *"]],
    cached: ["other"],
  },
});
