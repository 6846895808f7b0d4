// What the scripts and tests need of the machine. A test that needs another tool adds a line here.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { findProgram } from "../shell";
import { findChromium } from "./chromium";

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

function rPackage(name: string): Requirement {
  const listLibraries = (): string[] | undefined =>
    spawnSync("Rscript", ["--default-packages=base", "-e", "writeLines(.libPaths())"], {
      encoding: "utf8",
    }).stdout?.split("\n");
  return {
    name: `the R package ${name}`,
    packages: [`r-cran-${name.toLowerCase()}`],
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
  ].map(rPackage),
  ...["backports", "igraph", "prettyunits"].map(rPackage),
  program("pandoc", "pandoc"),
  program("nvim", "neovim"),
  program("ps", "procps"),
  {
    name: "Chromium",
    packages: ["chromium-headless-shell"],
    isPresent: () => findChromium() !== undefined,
  },
  fonts,
];

/** Installed from CRAN, each list into a library of its own in .tools/. */
export const cranLibraries = {
  // The current knitr, to test beside Debian's.
  "r-cran": ["knitr", "evaluate", "xfun", "highr", "yaml"],
  "r-peers": ["data.table", "getPass", "workflowr", "base64url", "ps", "secretbase", "targets"],
};

export const forBenchmarks = [...forTests, rPackage("roxygen2")];

export const benchmarkLibraries = { ...cranLibraries, "r-bench": ["languageserver"] };
