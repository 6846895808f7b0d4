// Slow work stays done. Each kind is tried both ways: what is reused, and what must not be.
import assert from "node:assert/strict";
import fs from "node:fs";
import { checkCases } from "./check";

const inR = (code) => async (project) => {
  const { code: status, stderr } = await project.run("Rscript", ["-e", code]);
  assert.equal(status, 0, stderr);
};
const fork = (code) => `unlist(parallel::mclapply(1:2, function(i) { ${code} }, mc.cores = 2))`;
const zip = (number) =>
  inR(`writeLines('${number}', 'n.txt'); zip::zip('b.zip', 'n.txt'); unlink('n.txt')
    if (!file.exists('a.zip')) file.copy('b.zip', 'a.zip')`);

checkCases("what a chunk did not use", {
  "forked workers report what they read": {
    chunks: {
      define: "scale <- 2; other <- 1",
      seeded: fork("set.seed(i); round(runif(1) * other, 3)"),
      variable: fork("i * scale"),
      file: fork("readLines(paste0(i, '.txt'))"),
      unseeded: `length(${fork("runif(1)")})`,
      loading: fork("as.character(glue::glue('{i}'))"),
    },
    files: { "1.txt": "a\n", "2.txt": "b\n" },
    edits: [
      ["scale <- 2", "scale <- 3"],
      ["2.txt", "b", "c"],
    ],
    cached: ["seeded", "loading"],
    ran: { variable: /`scale`/, file: /2\.txt/, unseeded: /several/ },
  },
  "a stream that compiled code only takes and puts back": {
    chunks: {
      load: "point <- sf::st_point(c(0, 0))",
      look: "runif(1)",
      area: "round(sf::st_area(sf::st_buffer(point, 1)), 2)",
      copied: "old <- .Random.seed; .Random.seed <- old; old[2]",
      preserved: "withr::with_preserve_seed(runif(1))",
    },
    edits: [["runif(1)", "runif(2)"]],
    cached: ["area"],
  },
  "the figures' options, and a new name above do.call": {
    chunks: {
      setup: "knitr::opts_chunk$set(fig.width = 6) # more",
      fit: "do.call(rbind, lapply(1:2, function(n) n * 2))",
      size: "dev.size()",
      draw: "plot(1)",
      sought: "tryCatch(do.call(paste0('he', 'lper'), list()), error = function(e) 'none')",
    },
    edits: [["6) # more", "8); helper <- function() 'found'"]],
    cached: ["fit"],
  },
  "an archive is a file, and a stopwatch is not a date": {
    chunks: {
      same: "readLines(unzip('a.zip', exdir = folder <- tempfile())); unlink(folder, TRUE)",
      changed: "readLines(unzip('b.zip', exdir = folder <- tempfile())); unlink(folder, TRUE)",
      unpacked: "unzip('a.zip', exdir = 'out')",
      timed: "invisible(system.time(a <- 1)); start <- proc.time()",
    },
    setup: zip(1),
    change: zip(2),
    cached: ["same", "timed"],
    ran: { changed: /b\.zip/, unpacked: /archive|out/ },
  },
  "a closed connection, and the name of a scratch file, which is made again on need": {
    chunks: {
      closed: "con <- file('a.txt', 'r'); x <- readLines(con); close(con)",
      scratch: "scratch <- tempfile(); writeLines(x, scratch); unlink(scratch)",
      later: "writeLines('b', scratch); readLines(scratch); unlink(scratch); 0 + 0",
    },
    files: { "a.txt": "a\n" },
    edits: [["0 + 0", "0 + 1"]],
    cached: ["closed"],
    ran: { scratch: /not stored/ },
  },
  "a scratch file that a package fills for a later chunk": {
    chunks: {
      name: "scratch <- tempfile()",
      fill: "png::writePNG(matrix(0, 2, 3), scratch)",
      read: "dim(png::readPNG(scratch)) + 0",
    },
    edits: [["+ 0", "+ 1"]],
  },
  "a figure that was drawn and dropped": {
    chunks: { setup: "knitr::opts_chunk$set(fig.keep = 'none')", draw: "plot(1)" },
    edits: [["none", "high"]],
  },
  "a mixed model and a workbook": {
    chunks: {
      read: "d <- readxl::read_excel('d.xlsx')",
      fit: "fit <- lme4::lmer(Reaction ~ Days + (1 | Subject), d)",
      use: "round(lme4::bootMer(fit, lme4::fixef, nsim = 2, seed = 1)$t, 2)",
    },
    setup: inR("openxlsx::write.xlsx(lme4::sleepstudy, 'd.xlsx')"),
    edits: [["nsim = 2", "nsim = 3"]],
    cached: ["read", "fit"],
  },
});

const long =
  "n <- 2e5; d <- data.frame(g = factor(1:2), x = seq_len(n) / 2, s = as.character(1:n))";

checkCases("long vectors, which are stored apart", {
  "a frame comes back whole, with each change to a column": {
    chunks: {
      make: long,
      add: "d$y <- d$x * 2; nested <- list(a = list(d$y), b = 1)",
      poke: "d$x[1] <- -1; d$s[2] <- 'two'",
      show: "str(d); .row_names_info(d); names(attributes(d)); sum(nested$a[[1]]) + 0",
    },
    edits: [["+ 0", "+ 1"]],
    cached: ["make", "add", "poke"],
  },
  "a column that data.table changes in place is stored anew": {
    chunks: {
      make: `${long}; data.table::setDT(d)`,
      poke: "data.table::set(d, 1L, 'x', -1)",
      show: "d$x[1] + 0",
    },
    edits: [["+ 0", "+ 1"]],
    cached: ["make", "poke"],
  },
  "and so is one that the notebook's own C changes": {
    chunks: {
      make: `${long}; dyn.load(paste0('poke', .Platform$dynlib.ext))`,
      poke: "invisible(.Call('poke', d$x))",
      show: "d$x[1] + 0",
    },
    files: { "poke.c": "#include <Rinternals.h>\nSEXP poke(SEXP x) { REAL(x)[0]--; return x; }\n" },
    setup: inR("system2(file.path(R.home('bin'), 'R'), 'CMD SHLIB poke.c')"),
    edits: [["d$x))", "d$x)); invisible(.Call('poke', d$x))"]],
    ran: { show: /`d` changed/ },
  },
  "a piece that has gone from the store is made again": {
    chunks: { make: long, add: "d$y <- d$x * 2", show: "sum(d$x) + 0" },
    edits: [["+ 0", "+ 1"]],
    change(project) {
      const blobs = fs.readdirSync(project.path(".selvage/v1/blobs"));
      const large = blobs
        .map((name) => project.path(`.selvage/v1/blobs/${name}`))
        .filter((file) => fs.statSync(file).size > 1e5);
      // Three columns and then one more, and none twice.
      assert.equal(large.length, 4);
      for (const file of large) fs.rmSync(file);
    },
    ran: { make: /incomplete/ },
  },
});
