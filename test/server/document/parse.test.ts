import assert from "node:assert/strict";
import { before, test } from "node:test";
import { chunksOf, isNotebookPath, parseDocument } from "../../../server/document/parse";
import { loadRParser } from "../../../server/document/rParser";
import { chunk, makeProject } from "../../support/project";

before(loadRParser);

const parse = (text) => parseDocument(text, "/a.Rmd");
const outline = (text) => chunksOf(parse(text)).map((c) => [c.label, c.startLine, c.endLine]);
const problems = (text) => parse(text).problems.map((p) => `${p.line} ${p.severity} ${p.code}`);
const optionsOf = (text) =>
  chunksOf(parse(text))[0].options.map(({ name, value, expression }) => [name, value, expression]);

test("notebooks are known by their extension, in any case", () => {
  const names = ["a.Rmd", "a.RMD", "a.qmd", "a.md", "a.R"];
  assert.deepEqual(names.filter(isNotebookPath), ["a.Rmd", "a.RMD", "a.qmd"]);
});

test("backticks in a string are code, and prose may follow a fence directly", () => {
  const text = chunk("r a", 'x <- "```"') + "Prose";
  assert.deepEqual(outline(text), [["a", 1, 3]]);
  assert.deepEqual(parse(text).blocks[1].lines, ["Prose"]);
});

test("a verbatim block around a chunk is one block", () => {
  const text = "Text\n````{verbatim v}\n" + chunk("r inner", "stop()") + "````\n";
  assert.deepEqual(outline(text), [["v", 2, 6]]);
  assert.deepEqual(problems(text), []);
  const atTop = text.replace("Text\n", "");
  assert.deepEqual([outline(atTop), problems(atTop)], [[["v", 1, 5]], ["2 warning nested-header"]]);
});

test("a chunk inside a plain code block is still a chunk, with a warning", () => {
  const text = "````md\n" + chunk("r inner", "1") + "````\n" + chunk("r after", "2");
  assert.deepEqual(outline(text).flat(), ["inner", 2, 4, "after", 6, 8]);
  assert.deepEqual(problems(text), ["2 warning chunk-in-code-block"]);
});

test("a header before the closing fence starts a second chunk, with a warning", () => {
  const text = "Text\n```{r a}\n1\n" + chunk("r b", "2");
  assert.deepEqual(outline(text).flat(), ["a", 2, 3, "b", 4, 6]);
  assert.deepEqual(problems(text), ["2 warning unclosed-fence"]);
});

test("a fence of the wrong length closes the chunk, with a warning", () => {
  assert.deepEqual(problems("Text\n```{r}\n1\n````\n"), ["4 warning mismatched-fence"]);
});

test("spaced, indented and quoted fences make chunks", () => {
  const text = "``` {r a}\n1\n```\n- item\n  ```{r b}\n  2\n  ```\n> ```{r c d}\n> 3\n> ```\n";
  const found = chunksOf(parse(text)).map(({ label, code }) => `${label}=${code[0].text}`);
  assert.deepEqual(found, ["a=1", "b=2", "c d=3"]);
});

test("options have a value only where R is not needed", () => {
  const header = "r, eval=flag, echo=F, fig.dim=c(1, 2L), fig.cap='a\\'\\u00e9', x=-1, y=2:3, z=NA";
  assert.deepEqual(optionsOf(chunk(header, "#| fig-width: 3", "#| error: !expr a > 1")), [
    ["eval", undefined, "flag"],
    ["echo", false, "F"],
    ["fig.dim", [1, 2], "c(1, 2L)"],
    ["fig.cap", "a'é", "'a\\'\\u00e9'"],
    ["x", -1, "-1"],
    ["y", [2, 3], "2:3"],
    ["z", undefined, "NA"],
    ["fig.width", 3, undefined],
    ["error", undefined, "a > 1"],
  ]);
});

test("an option comment without its space is code, with a warning", () => {
  const text = chunk("r", "#|eval: false", "1");
  assert.deepEqual(optionsOf(text), []);
  assert.equal(chunksOf(parse(text))[0].code.length, 2);
  assert.deepEqual(problems(text), ["2 warning option-comment-space"]);
});

test("bad options and YAML are problems on their own lines", () => {
  for (const header of ["r a, x=50%", "r a, x=1 y=2", "r it's", "r a, x=1, b", "r, x='a"]) {
    assert.deepEqual(problems(chunk(header)), ["1 error bad-option"], header);
  }
  assert.deepEqual(problems(chunk("r", "#| a: 1", "#| b: c: d")), ["3 error bad-yaml"]);
  assert.deepEqual(problems("---\nparams:\n  a: b: c\n---\n"), ["3 error bad-yaml"]);
  assert.deepEqual(problems("---\ntitle: b: c\n---\n"), ["2 warning bad-yaml"]);
});

test("spans are exact past a byte-order mark, emoji and CRLF", () => {
  const text = (
    "\uFEFF---\nparams:\n  n: 1\n---\n😀 `r 1 +\n2`\n\n---\n\nb: 1\n---\n" +
    chunk("r 😀, fig.cap='😀', echo=TRUE", "#| fig-alt: 😀", "#| eval: no") +
    chunk("r", '#| label: "x"')
  ).replaceAll("\n", "\r\n");
  const at = ({ start, end }) => text.slice(start, end);
  const { frontMatter, blocks } = parse(text);
  assert.deepEqual(frontMatter.data, { params: { n: 1 } });
  assert.equal(at(frontMatter.params[0].nameSpan), "n");
  assert.equal(at(blocks[0].inlines[0].span), "`r 1 +\r\n2`");
  assert.equal(blocks[0].inlines[0].code, "1 +\n2");
  assert.deepEqual([at(blocks[1].labelSpan), at(blocks[2].labelSpan)], ["😀", "x"]);
  assert.deepEqual(
    blocks[1].options.map((option) => `${at(option.nameSpan)}=${at(option.valueSpan)}`),
    ["fig.cap='😀'", "echo=TRUE", "fig-alt=😀", "eval=no"],
  );
});

test("parameters have the values that knitr gives them", async () => {
  const values = [
    "yes",
    "Off",
    "y",
    "N",
    "010",
    "0x1F",
    "1e3",
    "1.5e+3",
    "1_000",
    ".5",
    "08",
    "1.",
  ];
  values.push("2020-01-02", "1:30", "'1'", "!!str 2", "[1, 2]", "{value: on, label: x}", "+3");
  const lines = values.map((value, index) => `  p${index}: ${value}`);
  const loose = ['title: "one', 'two"', "tags: [a,", "b]"];
  const text = ["---", ...loose, "params:", "  n: 1", "  y: 2", ...lines, "---", ""].join("\n");
  const { stdout, stderr } = await makeProject({ "a.Rmd": text }).run("Rscript", [
    "-e",
    "p <- knitr::knit_params(readLines('a.Rmd'))",
    "-e",
    "cat(jsonlite::toJSON(lapply(p, function(x) x[['value']]), auto_unbox = TRUE))",
  ]);
  assert.ok(stdout, stderr);
  const { params, data } = parse(text).frontMatter;
  assert.deepEqual(Object.fromEntries(params.map((p) => [p.name, p.value])), JSON.parse(stdout));
  assert.deepEqual([data.title, data.tags], ["one two", ["a", "b"]]);
});

test("computed parameters keep their code", () => {
  const text = "---\nparams:\n  a: !r Sys.Date()\n  b:\n    value: !expr 1\n---\n";
  const found = parse(text).frontMatter.params.map((p) => [p.expression, p.value]);
  assert.deepEqual(found.flat(), ["Sys.Date()", undefined, "1", undefined]);
});
