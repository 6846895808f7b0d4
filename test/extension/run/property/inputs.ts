// What every generated notebook starts from: its first chunk, and the files beside it.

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
