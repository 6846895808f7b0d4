// What the scripts and tests need of the machine. A test that needs another tool adds a line here.
import { spawnSync } from "node:child_process";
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

function rPackage(name: string): Requirement {
  const check = `quit(status = !nzchar(system.file(package = '${name}')))`;
  return {
    name: `the R package ${name}`,
    packages: [`r-cran-${name.toLowerCase()}`],
    isPresent: () => spawnSync("Rscript", ["--default-packages=base", "-e", check]).status === 0,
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
  program("nvim", "neovim"),
  program("ps", "procps"),
  { name: "Chromium", packages: ["chromium"], isPresent: () => findChromium() !== undefined },
  fonts,
];

/** Installed from CRAN into a library of their own, to test the current knitr beside Debian's. */
export const cranPackages = ["knitr", "evaluate", "xfun", "highr", "yaml"];
