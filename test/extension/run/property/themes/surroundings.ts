// Settings and files.

export const SURROUNDING_THEMES = {
  options: {
    changes: ({ x, n, pick }) => [
      `options(digits = ${n})`,
      `options(own.setting = ${pick([x, "NULL"])})`,
      `knitr::opts_chunk$set(comment = '#${n}')`,
    ],
    shows: ({ x }) => [`getOption('own.setting', 'unset')`, `pi * ${x}`],
  },
  "environment variables and parameters": {
    changes: ({ x }) => [
      `Sys.setenv(OWN_SETTING = ${x})`,
      `Sys.unsetenv('OWN_SETTING')`,
      `${x} <- params$k`,
    ],
    shows: ({ n }) => [
      `Sys.getenv('OWN_SETTING')`,
      `params$k + ${n}`,
      { prose: "The parameter is `r params$k`." },
    ],
  },
  files: {
    changes: ({ x, data, out }) => [
      `${x} <- sum(scan(${data}, quiet = TRUE)); ${x}`,
      `writeLines(format(${x}), ${out})`,
      `writeLines(format(${x}), ${out})`,
    ],
    shows: ({ out, pick }) => [
      `if (file.exists(${out})) readLines(${out})`,
      `list.files('${pick(["data", "out"])}')`,
      `file.exists('data/extra.txt')`,
    ],
  },
  "scripts and children": {
    changes: ({ x, y }) => [
      `source('R/tools.R')`,
      `${x} <- scaled(${y}); ${x}`,
      { options: "child='child.Rmd'", code: [] },
    ],
    shows: ({ n, pick }) => [
      `shifted(${n})`,
      { label: pick(["one", "two"]), code: [] },
      { options: `ref.label='${pick(["one", "two"])}'`, code: [] },
    ],
  },
  figures: {
    changes: ({ n }) => [`palette(c('gray${n}0', 'red'))`],
    shows: ({ x, n }) => [{ code: [`plot(c(${x}, ${n}))`] }, `palette()[1L]`],
  },
};
