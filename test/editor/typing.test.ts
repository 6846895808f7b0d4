import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { before, describe, it } from "node:test";
import { spaced, toggleComments, usualPipe } from "../../extension/editor/typing/edits";
import { runFormatter } from "../../extension/editor/typing/formatters";
import { formatRegions } from "../../extension/editor/typing/formatting";
import { indentAfter } from "../../extension/editor/typing/indent";
import { regionOfCode, regionsOfNotebook } from "../../extension/editor/typing/regions";
import { parseDocument } from "../../server/document/parse";
import { loadRParser } from "../../server/document/rParser";
import { makeProject, repositoryRoot } from "../support/project";

before(loadRParser);

const apply = (text, replacements) =>
  replacements.reduceRight(
    (result, { start, end, text }) => result.slice(0, start) + text + result.slice(end),
    text,
  );

describe("the indent after Enter", () => {
  const cases = [
    ["x |>", 2],
    ["x %>% # why", 2],
    ["x |>\n  f() |>", 2],
    ["x |>\n  # why", 2],
    ["x |>\n  f()", 0],
    ["ggplot(d) +\n  geom_point(\n    size = 2\n  ) +", 2],
    ["x |>\n  mutate(a = 1,\n         b = 2) |>", 2],
    ["x |>\n  mutate(\n    a = 1\n  )", 0],
    ["f <- function() {\n  x |>", 4],
    ["f <- function() {\n  x |>\n    g()", 2],
    ["list(\n  a = x |>\n    f(),", 2],
    ["a |>\n  f()\nb +", 2],
    ['x |>\n  f("(", r"-(")")-", `)`)', 0],
    ["x |>\n  f(", undefined],
    ["x |>\n  f()\n  # done", undefined],
    ["x # a |>", undefined],
    ['x <- "a +', undefined],
    ["<<label>>", undefined],
    ["", undefined],
  ];
  for (const [above, width] of cases)
    it(JSON.stringify(above), () => assert.equal(indentAfter(above, "  ")?.length, width));
});

describe("the keys", () => {
  it("add only the spaces that are missing", () => {
    assert.equal(spaced("<-", "x", ""), " <- ");
    assert.equal(spaced("<-", "x ", " 1"), "<-");
  });

  it("follow the file's pipe, whatever its strings and comments say", () => {
    assert.equal(usualPipe([]), "|>");
    assert.equal(usualPipe(["a %>% b # |> |>", '"|>"']), "%>%");
    assert.equal(usualPipe(["a %>% b", "a |> b() |> c()"]), "|>");
  });

  it("comment behind a chunk's prefix, and undo that exactly", () => {
    const toggle = (text) =>
      apply(text, toggleComments(regionsOfNotebook(parseDocument(text, "a.Rmd"))[0].code));
    const chunk = (code) => "\n> ```{r}\n> #| echo: false\n" + code + "> ```\n";
    const text = chunk("> #' a\n>\n>   b # c\n");
    assert.equal(toggle(text), chunk("> # #' a\n>\n> #   b # c\n"));
    assert.equal(toggle(toggle(text)), text);
  });
});

describe("formatting", () => {
  const project = makeProject({ "profile.R": 'file.create(Sys.getenv("MARKER"))' });
  const stylerLibrary = path.join(repositoryRoot, ".tools/r-styler");
  const withVariables = async (variables, action) => {
    const saved = process.env;
    process.env = { ...saved, ...variables };
    return action().finally(() => (process.env = saved));
  };
  const format = async (text, formatter, selection?) => {
    const regions = regionsOfNotebook(parseDocument(text, "a.Rmd"));
    const { replacements, leftAlone } = await formatRegions(text, regions, formatter, selection);
    return { text: apply(text, replacements), leftAlone };
  };
  const rewriting = (rewrite) => async (pieces) => pieces.map((code) => ({ code: rewrite(code) }));

  it("changes only R code through styler, and runs neither that nor a profile", async () => {
    // Each line, and what it becomes if it changes.
    const lines = [
      ["It's x=1 and `r 1+1`.  "],
      ["```{r a,echo=FALSE}"],
      ["#| fig.cap:   'a=b'"],
      [""],
      ["x=c(1,2)", "x <- c(1, 2)"],
      ["#|late"],
      ["f=function(){", "f <- function() {"],
      ["      <<other>>"],
      ["'é日本'}", '  "é日本"', "}"],
      ['file.create(Sys.getenv("MARKER"))'],
      [""],
      ["```"],
      ["```{python}"],
      ["x=1"],
      ["```"],
      ["```{r, engine='bash'}"],
      ["x=1"],
      ["```"],
      ["```{r}"],
      ["y=1"],
      ["y=)"],
      ["```"],
      ["> ```{r}"],
      ["> a=1;b=2", "> a <- 1", "> b <- 2"],
      [">"],
      ["> s='one", '> s <- "one'],
      [">    two'", '>    two"'],
      ["> ```"],
      ["    ```{r}"],
      ["    if(a){b}", "    if (a) {", "      b", "    }"],
      ["    ```"],
      ["```{r}"],
      ["z=1"],
    ];
    const profile = project.path("profile.R");
    const variables = {
      R_LIBS: stylerLibrary,
      R_PROFILE: profile,
      R_PROFILE_USER: profile,
      MARKER: project.path("ran"),
      LC_ALL: "C",
    };
    const styler = (pieces) => runFormatter(pieces, { choice: "styler" });
    const text = lines.map(([line]) => line).join("\r\n");
    const result = await withVariables(variables, () => format(text, styler));
    const expected = lines.flatMap(([line, ...changed]) => (changed[0] ? changed : line));
    assert.equal(result.text, expected.join("\r\n"));
    assert.deepEqual(result.leftAlone, [
      { line: 21, reason: "it does not parse" },
      { line: 32, reason: "the chunk has no closing fence" },
    ]);
    assert.equal(project.exists("ran"), false);
  });

  it("widens a selection to whole statements, and no further", async () => {
    const text = "a\nb; f(\nc,\nd); g(\n)\ne\n";
    const upper = rewriting((code) => code.toUpperCase());
    const selection = { first: 3, last: 3 };
    const { replacements } = await formatRegions(text, [regionOfCode(text)], upper, selection);
    assert.equal(apply(text, replacements), "a\nB; F(\nC,\nD); G(\n)\ne\n");
  });

  it("refuses what would move a reference or lose a character", async () => {
    const text = "\n```{r}\nf(\n<<a>>\n)\n```\n```{r}\n'é'\n```\n";
    const careless = rewriting((code) => code.replace(/[\né]/g, ""));
    const result = await format(text, careless);
    assert.equal(result.text, text);
    assert.match(result.leftAlone.map(({ reason }) => reason).join(), /<<label>>.*ASCII/);
  });

  it("says how to get a formatter where there is none", async () => {
    const missing = withVariables({ PATH: project.root }, () =>
      runFormatter(["1"], { choice: "auto", r: "embedded" }),
    );
    await assert.rejects(missing, /install Air.*install\.packages\("styler"\)/);
  });

  it("prefers Air, and hands it the project's settings", async () => {
    project.write("air.toml", "# settings\n");
    project.write(
      "bin/air",
      '#!/bin/sh\nif [ "$1" = --version ]; then echo air 0.8.2; else cat air.toml >> "$2"; fi\n',
    );
    fs.chmodSync(project.path("bin/air"), 0o755);
    const options = { choice: "auto", folder: project.path("analysis") };
    const PATH = project.path("bin") + path.delimiter + process.env.PATH;
    const outcomes = await withVariables({ PATH }, () => runFormatter(["1"], options));
    assert.deepEqual(outcomes, [{ code: "1\n# settings\n" }]);
  });
});
