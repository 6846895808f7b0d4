import fs from "node:fs";
import { checkCases } from "./check";

function relink(project, target) {
  fs.rmSync(project.path("current"), { force: true });
  fs.symlinkSync(target, project.path("current"));
}

const setTime = (year) => (project) =>
  fs.utimesSync(project.path("a.txt"), new Date(year, 5), new Date(year, 5));

checkCases("the answers of probes", {
  "where a link leads, whoever asks": {
    chunks: {
      real: "basename(normalizePath('current'))",
      target: "Sys.readlink('current')",
      tools: "basename(tools::file_path_as_absolute('current'))",
      real_fs: "basename(fs::path_real('current'))",
      target_fs: "basename(fs::link_path('current'))",
    },
    files: { "v1/a.txt": "same\n", "v2/a.txt": "same\n" },
    setup: (project) => relink(project, "v1"),
    change: (project) => relink(project, "v2"),
  },
  "a time stamp, and only for those who ask for it": {
    chunks: {
      content: "readLines('a.txt')",
      base: "format(file.mtime('a.txt'), '%Y')",
      package: "format(fs::file_info('a.txt')$modification_time, '%Y')",
      test: "file_test('-nt', 'a.txt', 'n.Rmd')",
    },
    files: { "a.txt": "a\n" },
    setup: setTime(2001),
    change: setTime(2101),
    cached: ["content"],
  },
  "a file's mode": {
    chunks: { mode: "format(file.mode('a.sh'))", access: "unname(file.access('a.sh', 1))" },
    files: { "a.sh": "true\n" },
    change: (project) => fs.chmodSync(project.path("a.sh"), 0o755),
  },
});

checkCases("names that the code does not call", {
  "within strings": {
    chunks: {
      above: "1 # here",
      glue: "glue::glue('{nrow(mtcars)} cars')",
      formula: "names(model.frame(as.formula('~ pi')))[1]; eval(str2lang('pi * 2'))",
      interpolated: "stringr::str_interp('${length(letters)}')",
    },
    edits: [["1 # here", "mtcars <- mtcars[1:2, ]; pi <- 3; letters <- 'a'"]],
  },
  "a function that looks back, passed as a value": {
    chunks: {
      "read, warning=FALSE": "tables <- lapply('a.csv', readr::read_csv, col_types = 'd')",
      audit: "sapply(lapply(tables, readr::problems), nrow) + 0",
    },
    files: { "a.csv": "n\n1\noops\n" },
    edits: [["+ 0", "+ 1"]],
  },
  "a package's name that the workspace masks, which attaching it reports": {
    chunks: { define: "x <- 1", attach: "library(tools)" },
    edits: [["x <- 1", "toTitleCase <- function(text) 3"]],
  },
  "a partial attach stays partial": {
    chunks: {
      "attach, message=FALSE": "library(dplyr, include.only = 'select')",
      "exclude, message=FALSE": "library(MASS, exclude = 'select')",
      use: "environmentName(environment(filter)); names(select(cars, speed)); exists('mutate'); 0 + 0",
    },
    edits: [["0 + 0", "0 + 1"]],
    cached: ["attach", "exclude"],
  },
});
