import assert from "node:assert/strict";
import path from "node:path";
import { before, it } from "node:test";
import { tangle } from "../../../extension/export/tangle";
import { executionKey } from "../../../server/document/execution";
import { diskFiles } from "../../../server/document/files";
import { parseDocument } from "../../../server/document/parse";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { startServer } from "../../support/lsp";
import { chunk, makeProject } from "../../support/project";

before(loadRParser);

const front = (yaml) => `---\n${yaml}\n---\n`;

function resolve(text, files = {}, name = "a/n.qmd") {
  const project = makeProject({ ...files, [name]: text });
  const notebook = resolveNotebook(project.path(name), diskFiles);
  const nameOf = (file) => path.relative(project.root, file).replaceAll(path.sep, "/");
  const problems = notebook.problems.map(
    ({ file, line, code }) => `${nameOf(file)}:${line} ${code}`,
  );
  return { notebook, nameOf, problems };
}

it("turns settings into chunk options, and names the files that had a say", () => {
  const quiet = { echo: false, warning: false, message: false };
  for (const [yaml, files, options, deciding] of [
    ["title: T\nmessage: Hello\noutput: html_document", { "_quarto.yml": "format: html" }, {}, []],
    ["execute: {echo: false, warning: false}", {}, quiet, []],
    ["format: revealjs", {}, quiet, []],
    [
      "echo: fenced",
      { "_quarto.yml": "project: {type: manuscript}" },
      { ...quiet, echo: "fenced" },
      ["_quarto.yml"],
    ],
    [
      "execute: {output: asis, error: true, cache: refresh}",
      {},
      { results: "asis", error: true, cache: false },
      [],
    ],
    [
      "format:\n  pdf: {fig-width: 9}\n  html: {fig-width: 3, fig-format: svg, fig-dpi: 50, fig-align: left}",
      {},
      { "fig.width": 3, dpi: 50, dev: "svg", "fig.retina": 1, "fig.align": "left" },
      [],
    ],
    [
      "knitr: {opts_chunk: {echo: true, out-width: 50%}}",
      {
        "_quarto.yml": "knitr: {opts_chunk: {comment: '#>', echo: false}}",
        "a/_metadata.yml": "metadata-files: [more.yml]",
        "a/more.yml": "execute: {include: false}",
      },
      { comment: "#>", echo: true, "out.width": "50%", include: false },
      ["_quarto.yml", "a/_metadata.yml", "a/more.yml"],
    ],
  ]) {
    const { notebook, nameOf, problems } = resolve(front(yaml), files);
    assert.deepEqual(problems, [], yaml);
    assert.deepEqual(notebook.execution.setUp.chunkOptions, options, yaml);
    assert.deepEqual(notebook.execution.files.map(nameOf).sort(), deciding, yaml);
    assert.equal(executionKey(notebook).length, Math.min(1, Object.keys(options).length), yaml);
  }
});

it("finds the folder that code runs in", () => {
  const atRoot = { "_quarto.yml": "project: {execute-dir: project}" };
  for (const [yaml, files, folder] of [
    ["title: T", { "_quarto.yml": "" }, "a"],
    ["title: T", atRoot, ""],
    ["knitr: {opts_knit: {root.dir: ../b}}", atRoot, "b"],
  ]) {
    const { notebook, nameOf } = resolve(front(yaml) + chunk("r", "1"), files);
    assert.equal(nameOf(notebook.chunks[0].directory), folder);
  }
});

it("refuses a value that it would have to guess at", () => {
  for (const yaml of [
    'echo: "false"',
    "execute: {output: none}",
    "fig-width: wide",
    "df-print: dt",
    "knitr: {opts_chunk: {a: &a [*a]}}",
  ])
    assert.deepEqual(resolve(front(yaml)).problems, ["a/n.qmd:2 bad-config"], yaml);
});

it("warns once of each option that it cannot honour", () => {
  const { problems } = resolve(
    front(
      "execute:\n  daemon: 60\n  keep-md: false\nknitr:\n  opts_chunk:\n    dpi: !expr 2 * 72",
    ) +
      chunk("r", "#| layout-ncol: 2", "#| code-fold: false", "{{< include _a.R >}}") +
      chunk("ojs", "1"),
    { "_quarto.yml": "execute:\n  freeze: auto\nfig-format: pdf", _environment: "# A\nA=1" },
  );
  const places = [
    "_environment:2",
    "_quarto.yml:2",
    "_quarto.yml:3",
    ...[10, 12, 14, 3, 7].map((line) => `a/n.qmd:${line}`),
  ];
  assert.deepEqual(
    problems.sort(),
    places.map((place) => `${place} unsupported-option`),
  );
  assert.deepEqual(resolve(chunk("r", "#| layout-ncol: 2", "1"), {}, "n.Rmd").problems, []);
});

it("reads Quarto's syntax only where Quarto does", () => {
  const include = "{{< include _a.qmd >}}";
  const text = [
    "`{r} a`, `r b`, `{{r}} c` and ``{r} d``",
    include,
    `Not ${include} or`,
    "{{{< include _a.qmd >}}}",
    "```{.markdown shortcodes=false}",
    include,
    "```",
    '{{< include "b c.md" >}}',
  ].join("\r\n");
  const read = (file) =>
    parseDocument(text, file).blocks.flatMap(
      ({ include, inlines }) =>
        include ??
        inlines.map(
          ({ codeSpan, isEscaped }) =>
            text.slice(codeSpan.start, codeSpan.end) + (isEscaped ? " as text" : ""),
        ),
    );
  assert.deepEqual(read("n.qmd"), ["a as text", "b", "_a.qmd", "b c.md"]);
  assert.deepEqual(read("n.Rmd"), ["b"]);
});

it("follows includes from the notebook's folder, whatever eval says", () => {
  const { notebook, nameOf, problems } = resolve(
    front("eval: false") + "{{< include in/_a.qmd >}}",
    {
      "_quarto.yml": "",
      "a/in/_a.qmd": "{{< include in/_b.md >}}\n{{< include /_c.qmd >}}\n",
      "a/in/_b.md": chunk("r b, eval=TRUE", "on <- 1"),
      "_c.qmd": chunk("r c", "off <- 1"),
    },
  );
  assert.deepEqual(problems, []);
  assert.deepEqual(notebook.codeFiles.map(nameOf), ["a/in/_a.qmd", "a/in/_b.md", "_c.qmd"]);
  const script = tangle(notebook, true);
  assert.match(script, /^on <- 1$[^]*^## off <- 1$/m);
  assert.doesNotMatch(script, /setwd/);
});

it("places an include that cannot be had", () => {
  const { problems } = resolve("{{< include _a.qmd >}}\n{{< include _no.qmd >}}", {
    "a/_a.qmd": front("title: A") + "{{< include n.qmd >}}",
  });
  assert.deepEqual(problems, [
    "a/_a.qmd:1 unsupported-option",
    "a/_a.qmd:4 bad-include",
    "a/n.qmd:2 bad-include",
  ]);
});

it("gives the language server the same rules", async (context) => {
  const server = await startServer(context, {
    "n.qmd": "{{< include _a.qmd >}}\n\nIt is `{r} total`.\n\n" + chunk("r", "<<sum>>"),
    "_a.qmd": chunk("r sum", "total <- 1") + "`{r} total`\n",
    "off.qmd": chunk("r", "fit <- lm(<y> ~ <x>)"),
    "_quarto.yml": "project: {}\n",
  });
  const codes = async (name) => (await server.diagnostics(name)).map(({ code }) => code);
  await server.open("n.qmd");
  await server.open("off.qmd");
  assert.deepEqual([await codes("n.qmd"), await codes("off.qmd")], [[], ["r-syntax"]]);
  assert.deepEqual(await server.definition(server.at("n.qmd", "<<‸sum")), ["_a.qmd:1 sum"]);
  assert.deepEqual(
    (await server.ask("documentLink", "n.qmd")).map(({ target }) => target),
    [server.uri("_a.qmd")],
  );
  const offered = await server.request("textDocument/completion", server.at("n.qmd", "{r} tot‸al"));
  assert.ok((offered.items ?? offered).some(({ label }) => label === "total"));
  await server.apply(await server.rename(server.at("n.qmd", "{r} ‸total"), "whole"));
  assert.equal(server.text("_a.qmd"), chunk("r sum", "whole <- 1") + "`{r} whole`\n");
  assert.match(server.text("n.qmd"), /`\{r\} whole`/);
  await server.write("_quarto.yml", "execute: {eval: false, freeze: true}\n");
  assert.deepEqual(
    [await codes("off.qmd"), await codes("_quarto.yml")],
    [[], ["unsupported-option"]],
  );
});
