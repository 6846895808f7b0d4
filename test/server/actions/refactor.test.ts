import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { chunk } from "../../support/project";
import { serveCases } from "./support";

const [move, inline, extract] = [
  "Move chunk to shared script",
  "Inline external chunk",
  "Extract function to R/",
];
const hidden = (...code) => chunk("r setup, include=FALSE", ...code);
const reading = hidden('knitr::read_chunk("s.R")');
const script = "## ---- a ----\nx <- 1:3\nplot(x)\n\n## ---- b ----\nsum(x)";
const crlf = (text) => text.replaceAll("\n", "\r\n");
const inList = (text) => "1. Item 🎉\n\n" + text.replace(/^(?=.)/gm, "    ");
const workflowr = { "_workflowr.yml": 'knit_root_dir: "."\n' };
const rest = chunk("r rest", "runif(1)");

// `at` marks the cursor, or a selection with two marks, in the first file.
const cases = [
  {
    name: "move: CRLF, indent, emoji, options, no final newline",
    title: move,
    at: "‸rnorm",
    files: {
      "n.Rmd": crlf(
        inList(
          chunk(
            "r fit, fig.width=3",
            "#| comment: '>'",
            "",
            'x <- "🎉"',
            "",
            "rnorm(2)",
            "plot(1)",
          ),
        ).trimEnd(),
      ),
    },
    has: {
      "n.Rmd": /fig.width=3}\r\n {4}#\| comment: '>'\r\n(\r\n)? {4}```$/,
      "n-chunks.R": /^## ---- fit ----\r?\nx <- "🎉"/,
    },
  },
  {
    name: "move: workflowr",
    title: move,
    at: "‸1 + 1",
    files: { "analysis/n.Rmd": hidden("y <- 2") + chunk("r fit", "1 + 1"), ...workflowr },
    has: { "analysis/n.Rmd": /y <- 2\nknitr::read_chunk\("code\/n-chunks.R"\)/ },
  },
  {
    name: "move: appends to the script that is read",
    title: move,
    at: "‸x * 2",
    files: { "n.Rmd": reading + chunk("r a") + chunk("r twice", "x * 2"), "s.R": crlf(script) },
    has: { "s.R": /sum\(x\)\r\n\r\n## ---- twice ----\r\nx \* 2\r\n$/ },
  },
  {
    name: "move: another reader has the label",
    title: move,
    at: "‸1 + 1",
    files: {
      "n.Rmd": reading + chunk("r fit", "1 + 1"),
      "o.Rmd": reading + chunk("r fit", "2 + 2"),
      "s.R": script,
    },
    has: { "s.R": /sum\(x\)$/, "n-chunks.R": /1 \+ 1/ },
  },
  {
    name: "move: an unnamed chunk above an unnamed figure",
    title: move,
    at: "‸1 + 1",
    files: { "n.Rmd": chunk("r, echo=FALSE", "1 + 1") + chunk("r", "plot(2)") },
    has: { "n.Rmd": /\{r n-chunk, echo=FALSE\}\n```/ },
  },
  {
    name: "move: the same, with the script read already",
    title: move,
    at: "‸1 + 1",
    files: { "n.Rmd": reading + chunk("r", "1 + 1") + chunk("r", "plot(2)"), "s.R": script },
    has: { "s.R": /n-chunk ----\n1 \+ 1/ },
  },
  {
    name: "move: code that is used further up, under root.dir",
    title: move,
    at: "‸1 + 1",
    files: {
      "n.Rmd":
        hidden('knitr::opts_knit$set(root.dir = "data")') +
        chunk("r early", "<<fit>>") +
        chunk("r fit", "1 + 1"),
      "data/keep": "",
    },
    has: { "n.Rmd": /read_chunk\("..\/n-chunks.R"\)\n```\n```\{r early/ },
  },
  {
    name: "move: from a child",
    title: move,
    at: "‸1 + 1",
    files: { "parts/kid.Rmd": chunk("r fit", "1 + 1"), "n.Rmd": chunk('r, child="parts/kid.Rmd"') },
    has: { "parts/kid.Rmd": /read_chunk\("..\/kid-chunks.R"\)/ },
  },
  {
    name: "inline: the only user",
    title: inline,
    at: "{r ‸a",
    files: {
      "n.Rmd": crlf(reading + inList(chunk("r a", "#| fig.width: 3")) + chunk("r b")),
      "s.R": script,
    },
    has: { "n.Rmd": /3\r\n {4}x <- 1:3\r\n {4}plot/, "s.R": /^## ---- b/ },
  },
  {
    name: "inline: the last section",
    title: inline,
    at: "{r ‸a",
    files: { "n.Rmd": reading + chunk("r a").trimEnd(), "s.R": "## ---- a\n1 + 1" },
    has: { "n.Rmd": /\{r a\}\n1 \+ 1\n```$/ },
  },
  {
    name: "inline: a shared section, whose call can go",
    title: inline,
    at: "{r ‸a",
    files: { "n.Rmd": reading + chunk("r a"), "o.Rmd": reading + chunk("r a"), "s.R": script },
    has: { "n.Rmd": /^```\{r a\}\nx <- 1:3/, "s.R": /plot/ },
  },
  {
    name: "inline: a shared section, whose call must stay",
    title: inline,
    at: "{r ‸b",
    files: {
      "n.Rmd": reading + chunk("r a") + chunk("r b"),
      "o.Rmd": reading + chunk("r a") + chunk("r b"),
      "s.R": script,
    },
    has: { "n.Rmd": /\{r b-local\}\nsum/ },
  },
  {
    name: "inline: ref.label",
    title: inline,
    at: "{r ‸both",
    files: {
      "n.Rmd": reading + chunk('r both, ref.label=c("a", "b"), fig.width=3'),
      "s.R": script,
    },
    has: { "n.Rmd": /both, fig.width=3\}\nx <- 1:3\nplot\(x\)\nsum/ },
  },
  {
    name: "inline: a reference",
    title: inline,
    at: "<<‸a>>",
    files: { "n.Rmd": reading + chunk("r c", "if (TRUE) {", "  <<a>>", "}"), "s.R": script },
    has: { "n.Rmd": /\{\n {2}x <- 1:3\n {2}plot/ },
  },
  {
    name: "extract: arguments, results, output, plots and draws",
    title: extract,
    at: "‸noise <-",
    files: {
      "analysis/n.Rmd":
        chunk("r a", "n <- 5; total <- 1") +
        chunk(
          "r summary",
          "# Draw.",
          "noise <- rnorm(n)",
          "summary(noise)",
          "total <- total + 1",
          "plot(noise)",
          "m <- mean(noise)",
          "m",
        ) +
        chunk("r b", "total") +
        "`r m`\n" +
        rest,
      ...workflowr,
      "R/run_summary.R": "mine",
    },
    has: {
      "R/run_summary.R": /^mine$/,
      "R/run_summary_2.R": /function\(n, total\) \{\n {2}# Draw[^]*list\(total = total, m = m\)/,
    },
  },
  {
    name: "extract: a selection, with CRLF, indent and a string over two lines",
    title: extract,
    at: '‸b <- paste(a, "x\r\n    y")\r\n    d <- nchar(b)‸',
    files: {
      "n.Rmd": crlf(
        inList(
          chunk("r k", 'a <- "🎉"', 'b <- paste(a, "x', 'y")', "d <- nchar(b)", "d"),
        ).trimEnd(),
      ),
    },
    has: { "n.Rmd": /\r\n {4}d <- run_k\(a\)\r\n {4}d\r\n/ },
  },
  {
    name: "extract: a table stays for knitr; columns are no arguments",
    title: extract,
    at: "‸fit <-",
    files: {
      "n.Rmd":
        chunk("r a", "d <- cars") +
        chunk("r k", "fit <- lm(dist ~ speed, d)", "knitr::kable(coef(fit))") +
        chunk("r b", "fit"),
    },
    has: { "n.Rmd": /fit <- run_k\(d\)\nknitr::kable/ },
  },
  {
    name: "extract: updates, and a variable that is only sometimes set",
    title: extract,
    at: "‸d$z",
    files: {
      "n.Rmd":
        chunk("r a", "d <- cars[1:2, ]; k <- 1") +
        chunk("r k", "d$z <- 1", "if (nrow(d) > 5) k <- 2") +
        chunk("r b", "d; k"),
    },
    has: { "R/run_k.R": /function\(d, k\)/ },
  },
  {
    name: "extract: definitions move as they are",
    title: extract,
    at: "‸bump <-",
    files: {
      "n.Rmd":
        chunk("r a", "# Counts.", "bump <- function() k <<- k + 1") +
        chunk("r b", "k <- 1; bump(); k"),
    },
    has: { "R/bump.R": /^# Counts.\nbump <- function/, "n.Rmd": /a\}\nsource\("R\/bump.R"\)\n```/ },
  },
  {
    name: "extract: a model that is updated later keeps its data",
    title: extract,
    at: "‸d <-",
    files: {
      "n.Rmd":
        chunk("r a", "d <- cars", "fit <- lm(dist ~ speed, d)") +
        chunk("r b", "update(fit, . ~ 1)"),
    },
    has: { "R/run_a.R": /list\(d = d, fit = fit\)/ },
  },
  {
    name: "extract: a template from above keeps its variable",
    title: extract,
    at: "‸total <-",
    files: {
      "n.Rmd":
        chunk("r a", 'text <- "{total} rows"') +
        chunk("r b", "total <- 4") +
        chunk("r c", "glue::glue(text)"),
    },
    has: { "n.Rmd": /total <- run_b\(\)/ },
  },
  {
    name: "extract: code that is embedded as whole statements",
    title: extract,
    at: "‸k <- k",
    files: {
      "n.Rmd": chunk("r a", "k <- 1") + chunk("r b", "k <- k + 1") + chunk("r c", "<<b>>", "k"),
    },
    has: { "n.Rmd": /k <- run_b\(k\)/ },
  },
];

const refusals = [
  [extract, /'b' on line \d embeds/, chunk("r a", "‸2 + 3") + chunk("r b", "10 * (", "<<a>>", ")")],
  [
    extract,
    /inside an expression/,
    chunk("r a, eval=FALSE", "‸k + 1") + chunk("r b", "f <- function(k) {", "<<a>>", "}"),
  ],
  [extract, /'b' carries on/, chunk("r a", "‸k <- 1") + chunk("r b, ref.label='a', error=TRUE")],
  [move, /another section/, chunk("r a", "‸1", "# ---- plots ----", "2")],
  [move, /lists all labels/, chunk("r a", "‸1") + chunk("r b, ref.label=knitr::all_labels()")],
  [
    move,
    /working directory/,
    hidden("knitr::opts_knit$set(root.dir = tempdir())") + chunk("r a", "‸1"),
  ],
  [inline, /code of its own/, reading + chunk("r a", "‸mine <- 1")],
  [extract, /whole statements/, chunk("r a", "x <- ‸1 + 2‸")],
  [extract, /load\(\) on line 2/, chunk("r a", '‸load("x.RData")')],
  [extract, /what line 2 shows/, chunk("r a", "‸mystery()", "x <- 1")],
  [extract, /after an error/, chunk("r a, error=TRUE", "‸x <- 1")],
  [extract, /by number/, chunk("r a, eval=-1", "‸x <- 1", "x")],
  [extract, /uses 'k'/, chunk("r a", "f <- function() k") + chunk("r b", "‸k <- 2", "y <- f()")],
  [
    extract,
    /changes to 'k'/,
    chunk("r a", "‸k <- 1", "f <- function() k") + chunk("r b", "k <- 2", "f()"),
  ],
  [extract, /not always set/, chunk("r a", "‸if (runif(1) > 2) k <- 1") + chunk("r b", "try(k)")],
];

/** Pages with each figure's content. Extraction changes the code shown and how output is grouped. */
async function results(project) {
  const notebooks = cases.flatMap(({ files }, index) =>
    Object.keys(files)
      .filter((name) => /\b[no]\.Rmd$/.test(name))
      .map((name) => ({ index, file: `${index}/${name}` })),
  );
  const knit = await project.run("Rscript", [
    path.join(__dirname, "knitAll.R"),
    ...notebooks.map(({ file }) => file),
  ]);
  assert.equal(knit.code, 0, knit.stderr);
  const pages = cases.map(() => []);
  for (const { index, file } of notebooks) {
    const digest = (figure) =>
      createHash("sha1")
        .update(fs.readFileSync(project.path(path.join(path.dirname(file), figure))))
        .digest("hex");
    let page = project
      .read(file.replace(/Rmd$/, "md"))
      .replace(/figure\/.*?png/g, (figure) => figure + digest(figure));
    if (cases[index].title === extract)
      page = page.replace(/``` ?r\n[^]*?```/g, "").replaceAll("```", "");
    pages[index].push(page.split("\n").filter((line) => line.trim()));
  }
  return pages;
}

test("refactorings", async (context) => {
  const refused = refusals.map(([, , text]) => ({
    "n.Rmd": text.replaceAll("‸", ""),
    "s.R": script,
  }));
  const server = await serveCases(context, [...cases.map(({ files }) => files), ...refused]);
  const find = async (file, at, title) =>
    (await server.actions(file, at)).find((action) => action.title.startsWith(title));
  const before = await results(server.project);
  for (const [index, { name, title, at, files, has }] of cases.entries()) {
    await context.test(name, async () => {
      const action = await find(`${index}/${Object.keys(files)[0]}`, at, title);
      assert.ok(action.edit, action.disabled?.reason);
      await server.apply(action);
      for (const [file, pattern] of Object.entries(has))
        assert.match(server.project.read(`${index}/${file}`), pattern);
    });
  }
  await context.test("knitr gives the same results afterwards", async () => {
    assert.deepEqual(await results(server.project), before);
  });
  for (const [index, [title, reason, text]] of refusals.entries()) {
    await context.test(`refuses: ${reason.source}`, async () => {
      const action = await find(`${cases.length + index}/n.Rmd`, text, title);
      assert.match(action.disabled?.reason ?? "offered", reason);
      assert.equal(action.edit, undefined);
    });
  }
});
