import assert from "node:assert/strict";
import { test } from "node:test";
import { startServer } from "../support/lsp";

const fence = "```";
const chunk = (header, ...body) => [`${fence}{${header}}`, ...body, fence, ""].join("\n");
const opening =
  "---\nparams:\n  cutoff: 5\n  my group: a\n---\n\n" +
  chunk("r setup", 'knitr::read_chunk("code/shared.R")', "counts <- 1", "`odd name` <- 2") +
  chunk("r load");
const files = {
  "_workflowr.yml": 'knit_root_dir: "."\n',
  ".here": "",
  "analysis/n.Rmd": "",
  "analysis/part.Rmd": "Text\n",
  "analysis/notes.txt": "",
  "code/shared.R": "## ---- load\nraw <- 1\n## ---- fit\nmodel <- raw\n",
  "data/it's.csv": "",
  "data/raw/a.csv": "",
  "R/stats.R": "std_error <- function(x) sd(x)\n",
};

test("completion and hover", async (context) => {
  const server = await startServer(context, files);
  /** Puts the marked text after the opening chunks. */
  async function ask(method, marked, ending = "\n", context?) {
    const whole = (opening + marked).replaceAll("\n", ending);
    const text = whole.replace("‸", "");
    const lines = whole.slice(0, whole.indexOf("‸")).split(ending);
    const position = { line: lines.length - 1, character: lines.at(-1).length };
    const textDocument = await server.open("analysis/n.Rmd", text);
    const result = await server.request(`textDocument/${method}`, {
      textDocument,
      position,
      context,
    });
    return { result, line: text.split(ending)[position.line] };
  }
  /** Each item's label, and the line as it reads once the item is accepted. */
  async function offers(marked, ending?) {
    const { result, line } = await ask("completion", marked, ending);
    return new Map<string, string>(
      (result.items ?? result).map(({ label, textEdit: { range, newText } }) => [
        label,
        line.slice(0, range.start.character) + newText + line.slice(range.end.character),
      ]),
    );
  }
  const labels = async (marked) => [...(await offers(marked)).keys()];
  const hover = async (marked) => (await ask("hover", marked)).result?.contents.value ?? "";
  const inChunk = (code) => `${fence}{r}\n${code}`;
  const inHeader = (options) => `${fence}{r ${options}`;

  const accepted = [
    [`${fence}{py‸`, "python", `${fence}{python`],
    [`> ${fence} {‸}`, "sql", `> ${fence} {sql}`],
    [inHeader("‸"), "fit", inHeader("fit")],
    [inHeader("fi‸}"), "fit", inHeader("fit}")],
    [inHeader("a,‸"), "echo", inHeader("a, echo=")],
    [inHeader("a, fig.w‸=3}"), "fig.width", inHeader("a, fig.width=3}")],
    [inHeader('a, fig.cap="😀, }", echo=‸'), "FALSE", inHeader('a, fig.cap="😀, }", echo=FALSE')],
    [inHeader("a, results=‸}"), '"asis"', inHeader('a, results="asis"}')],
    [inHeader("a, results='a‸"), "asis", inHeader("a, results='asis'")],
    [inHeader('a, results="‸"}'), "asis", inHeader('a, results="asis"}')],
    [inHeader("a, eval=co‸"), "counts", inHeader("a, eval=counts")],
    [inHeader("a, eval=params$‸"), "cutoff", inHeader("a, eval=params$cutoff")],
    [inHeader('ref.label=c("load", "‸'), "fit", inHeader('ref.label=c("load", "fit"')],
    [inHeader('child="analysis/‸'), "part.Rmd", inHeader('child="analysis/part.Rmd"')],
    [inChunk("#|‸"), "fig-width", "#| fig-width: "],
    [inChunk("#| fig.height: 3\n#| fi‸"), "fig.width", "#| fig.width: "],
    [inChunk("#| ref-label: load\n#| ca‸"), "cache-path", "#| cache-path: "],
    [inChunk("#| echo:‸"), "false", "#| echo: false"],
    [inChunk("#| fig-align: c‸"), "center", "#| fig-align: center"],
    [inChunk("#| dependson: [load, ‸]"), "setup", "#| dependson: [load, setup]"],
    [inChunk("#| dependson:\n#|   - ‸"), "setup", "#|   - setup"],
    [inChunk("#| eval: !expr cou‸"), "counts", "#| eval: !expr counts"],
    [inChunk("#| file: code/‸"), "shared.R", "#| file: code/shared.R"],
    [inChunk("#| echo=TRUE, eval=‸"), "TRUE", "#| echo=TRUE, eval=TRUE"],
    [`${fence}{sql}\n--| conn‸`, "connection", "--| connection: "],
    [inChunk("knitr::opts_chunk$set(\n  echo = TRUE, # it's (\n  ‸"), "dev", "  dev = "],
    [inChunk("opts_chunk$set(dev = ‸)"), '"svg"', 'opts_chunk$set(dev = "svg")'],
    [inChunk("  <<f‸"), "fit", "  <<fit>>"],
    [inChunk("<<‸>>"), "load", "<<load>>"],
    [inChunk("params$‸"), "my group", "params$`my group`"],
    [inChunk("mean(o‸"), "odd name", "mean(`odd name`"],
    [inChunk("ra‸"), "raw", "raw"],
    [inChunk('read.csv("‸'), "data/", 'read.csv("data/'],
    [inChunk("read.csv('data/‸')"), "it's.csv", "read.csv('data/it\\'s.csv')"],
    [inChunk('here::here("data", "raw", "‸")'), "a.csv", 'here::here("data", "raw", "a.csv")'],
    [inChunk('file.path(here("data"), "‸")'), "raw/", 'file.path(here("data"), "raw/")'],
    ["😀 There are `r cou‸", "counts", "😀 There are `r counts"],
    ['`r readLines("code/‸")`', "shared.R", '`r readLines("code/shared.R")`'],
  ];
  for (const [marked, label, expected] of accepted) {
    await context.test(`offers ${label} at ${JSON.stringify(marked)}`, async () => {
      assert.equal((await offers(marked)).get(label), expected);
      assert.equal((await offers(marked, "\r\n")).get(label), expected);
    });
  }

  await context.test("offers nothing where nothing fits", async () => {
    for (const marked of [
      "Some cou‸",
      "After `r 1` cou‸",
      "<!--\n‸\n-->",
      `${fence}\n‸\n${fence}`,
      inHeader("a}‸"),
      inChunk("# cou‸"),
      inChunk("x <- 1\n#| ec‸"),
      inChunk("f <- function() {‸"),
      inChunk("counts$‸"),
      inChunk('print("‸'),
      inChunk('file.path(unknown, "‸'),
      inChunk('setwd(unknown)\nread.csv("‸'),
      `${fence}{python}\ncou‸`,
    ]) {
      assert.deepEqual(await labels(marked), [], marked);
    }
  });

  await context.test("Ctrl+Space gets a list where typing the character gets none", async () => {
    for (const [code, label] of [
      ["mean(x=‸", "counts"],
      ["c(1,‸", "counts"],
      ["knitr::opts_chunk$set(echo = TRUE,‸", "dev"],
    ]) {
      const listed = async (triggerKind) => {
        const { result } = await ask("completion", inChunk(code), "\n", { triggerKind });
        return result.items ?? result;
      };
      assert.ok(
        (await listed(1)).some((item) => item.label === label),
        code,
      );
      assert.deepEqual(await listed(2), [], code);
    }
  });

  await context.test("offers the R/ folder's names below the code that loads it", async () => {
    const loading = chunk("r", 'for (file in list.files("R", full.names = TRUE)) source(file)');
    assert.ok((await labels(loading + inChunk("std‸"))).includes("std_error"));
    assert.ok(!(await labels(chunk("r", "std‸") + loading)).includes("std_error"));
  });

  await context.test("leaves out what is taken, later or of the wrong kind", async () => {
    assert.ok(!(await labels(inHeader("‸"))).includes("load"));
    assert.ok(!(await labels(inHeader("a, echo=TRUE, ‸"))).includes("echo"));
    assert.deepEqual(await labels(inHeader('a, dependson="‸"}')), ["setup", "load"]);
    assert.deepEqual(await labels(inHeader('child="analysis/‸')), ["part.Rmd"]);
    const names = await labels(chunk("r", "early <- 1", "x‸", "late <- 2"));
    assert.ok(names.includes("early") && !names.includes("late"));
  });

  await context.test("follows root.dir, in a header that is not closed too", async () => {
    const moved = chunk("r", 'knitr::opts_knit$set(root.dir = "../data/raw")');
    assert.deepEqual(await labels(moved + inChunk('read.csv("‸')), ["a.csv"]);
    assert.deepEqual(await labels(moved + inHeader('file="‸')), ["a.csv"]);
  });

  await context.test("offers snippets, as plain text where the client needs that", async () => {
    for (const marked of ["‸", "Text\n\nchu‸\n", `${fence}‸`]) {
      assert.equal((await offers(marked)).get("chunk"), `${fence}{r label}\n\n${fence}`);
    }
    assert.match((await offers("‸")).get("chunk: setup"), /opts_chunk\$set\(echo = TRUE\)\n/);
  });

  await context.test("explains engines, options, values and paths", async () => {
    assert.match(await hover(chunk("pyt‸hon")), /reticulate/);
    assert.match(await hover(chunk("r, ec‸ho=FALSE")), /Default: `TRUE`/);
    assert.match(await hover(chunk("r", "#| fig-wi‸dth: 3")), /inches/);
    assert.match(await hover(chunk("r", "#| echo: fa‸lse")), /Leaves the code off/);
    assert.match(await hover(chunk('r, results="as‸is"')), /as Markdown/);
    assert.match(await hover(chunk("r", 'read.csv("da‸ta/raw/a.csv")')), /^File .*a\\?\.csv/);
    assert.match(await hover(chunk('r, child="go‸ne.Rmd"')), /does not exist/);
    assert.equal(await hover(chunk("r", 'print("no.‸path")')), "");
    assert.equal(await hover("An ec‸ho=1 in prose"), "");
  });
});
