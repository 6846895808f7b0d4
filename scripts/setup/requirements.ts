// What the scripts and tests need of the machine. A test that needs another tool adds a line here.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { findProgram } from "../shell";
import { findChromium } from "./chromium";
import { canRunWine } from "./wine";

export interface Requirement {
  name: string;
  /** The Debian packages that provide it. */
  packages: string[];
  isPresent(): boolean;
}

function program(name: string, ...packages: string[]): Requirement {
  return { name, packages, isPresent: () => findProgram(name) !== undefined };
}

let libraries: string[] | undefined;

function rPackage(name: string, source: "cran" | "bioc" = "cran"): Requirement {
  const listLibraries = (): string[] | undefined =>
    spawnSync("Rscript", ["--default-packages=base", "-e", "writeLines(.libPaths())"], {
      encoding: "utf8",
    }).stdout?.split("\n");
  return {
    name: `the R package ${name}`,
    packages: [`r-${source}-${name.toLowerCase()}`],
    isPresent: () =>
      (libraries ??= listLibraries())?.some(
        (library) => library && fs.existsSync(path.join(library, name, "Meta")),
      ) ?? false,
  };
}

/** Plots and pages draw no text without fonts, and only Linux comes without them. */
const fonts: Requirement = {
  name: "fonts",
  packages: ["fontconfig", "fonts-dejavu-core", "fonts-liberation"],
  isPresent: () => process.platform !== "linux" || spawnSync("fc-list").stdout?.length > 0,
};

/** reticulate loads Python as a shared library, which comes with the headers. */
const pythonLibraries: Requirement = {
  name: "Python's shared library and matplotlib",
  packages: ["python3-dev", "python3-matplotlib"],
  isPresent() {
    const python = process.env.RETICULATE_PYTHON ?? "/usr/bin/python3";
    return (
      fs.existsSync(`${python}-config`) &&
      spawnSync(python, ["-c", "import matplotlib"]).status === 0
    );
  },
};

/** What rmarkdown's default template and its figures need. */
const latex: Requirement = {
  name: "LaTeX",
  packages: [
    "texlive-latex-recommended",
    "texlive-fonts-recommended",
    "texlive-latex-extra",
    "lmodern",
  ],
  isPresent: () =>
    ["booktabs.sty", "framed.sty", "lmodern.sty", "pzdr.tfm"].every(
      (file) => spawnSync("kpsewhich", [file]).status === 0,
    ),
};

/** Debian keeps the daemons off a user's PATH. */
const slurm: Requirement = {
  name: "Slurm",
  packages: ["slurmctld", "slurmd", "slurm-client", "munge"],
  isPresent: () =>
    ["sbatch", "slurmctld", "slurmd", "munged"].every(
      (name) => findProgram(name) !== undefined || fs.existsSync(`/usr/sbin/${name}`),
    ),
};

export const forExample = [program("git", "git")];

/** Two of code-server's modules are compiled on the machine. */
export const forEditorHost = [
  program("make", "make"),
  program("c++", "g++"),
  program("python3", "python3"),
];

export const forLint = [program("Rscript", "r-base-core", "r-base-dev"), rPackage("lintr")];

export const forTests: Requirement[] = [
  ...forExample,
  ...forEditorHost,
  ...forLint,
  rPackage("knitr"),
  rPackage("data.table"),
  rPackage("DBI"),
  rPackage("RSQLite"),
  rPackage("R6"),
  rPackage("dplyr"),
  rPackage("ggplot2"),
  rPackage("readr"),
  rPackage("jsonlite"),
  rPackage("htmlwidgets"),
  rPackage("pkgload"),
  // What workflowr and targets need. Debian has them built.
  ...[
    "callr",
    "fs",
    "git2r",
    "httpuv",
    "httr",
    "rmarkdown",
    "rprojroot",
    "rstudioapi",
    "whisker",
    "backports",
    "igraph",
    "prettyunits",
  ].map((name) => rPackage(name)),
  // The cache is tested against what researchers use.
  ...`reticulate dqrng sf units tidyr purrr stringr forcats lubridate readxl haven xml2 lme4 zoo xts
    bit64 here openxlsx ragg ncdf4 png memoise ape glmnet ranger zip hms sp foreign Matrix mgcv nlme
    survival devtools RODBC RCurl progress doParallel R.utils MASS`
    .split(/\s+/)
    .map((name) => rPackage(name)),
  ...["Biostrings", "GenomicRanges", "SummarizedExperiment"].map((name) => rPackage(name, "bioc")),
  pythonLibraries,
  program("pandoc", "pandoc"),
  rPackage("bookdown"),
  latex,
  program("nvim", "neovim"),
  program("ps", "procps"),
  ...(canRunWine ? [program("wine", "wine", "wine64")] : []),
  program("git-lfs", "git-lfs"),
  program("ssh-keygen", "openssh-client"),
  {
    name: "Chromium",
    packages: ["chromium-headless-shell"],
    isPresent: () => findChromium() !== undefined,
  },
  fonts,
  slurm,
];

/** Installed from CRAN, each list into a library of its own in .tools/. */
export const cranLibraries = {
  // The current knitr, to test beside Debian's.
  "r-cran": ["knitr", "evaluate", "xfun", "highr", "yaml"],
  "r-peers": [
    "data.table",
    "getPass",
    "workflowr",
    "base64url",
    "ps",
    "secretbase",
    "targets",
    "S7",
  ],
  "r-renv": ["renv"],
  // Debian has no styler. Apart from the others, so that tests can also go without it.
  "r-styler": ["R.cache", "styler"],
};

export const forBenchmarks = [...forTests, rPackage("roxygen2"), rPackage("tidyverse")];

export const benchmarkLibraries = { ...cranLibraries, "r-bench": ["languageserver"] };
