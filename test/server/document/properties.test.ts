import fc from "fast-check";
import assert from "node:assert/strict";
import path from "node:path";
import { before, test } from "node:test";
import { parseDocument } from "../../../server/document/parse";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { cranLibrary, makeProject } from "../../support/project";

before(loadRParser);

const file = path.resolve("/notebooks/a.Rmd");
const oneOf = fc.constantFrom;

const fragments = oneOf(
  ...["```{r", "\n```{r}\n", "}\n", "\n```\n", "````", "\n", "\r\n", "\r", "> ", " ", ",", "="],
  ...["#| ", "a: ", "label: ", "!expr ", "&x ", "*x", "[", "]", "'", '"', "\\", "(", ")", "😀"],
  ...["---\n", "---\nparams:\n  ", "workflowr: ", "`r ", "`", "<<a>>", "a", "\uFEFF", "\0"],
  ...["child='a.Rmd'", "ref.label=", "code=", "read_chunk('a.Rmd'", "source('a.Rmd')", "labels="],
);
const noise = fc
  .array(fc.oneof({ arbitrary: fragments, weight: 9 }, fc.string({ unit: "binary" })), {
    maxLength: 50,
    size: "max",
  })
  .map((parts) => parts.join(""));

test("any text is read without throwing, and its blocks tile it", () => {
  const tiles = (text) => {
    const files = { read: (name) => (name === file ? text : undefined) };
    const { document, problems } = resolveNotebook(file, files);
    let [offset, line] = [0, 1];
    for (const block of document.blocks) {
      assert.deepEqual([block.span.start, block.startLine], [offset, line]);
      assert.equal(block.lines.length, block.endLine - block.startLine + 1);
      for (const code of block.code ?? []) assert.ok(text.startsWith(code.text, code.offset));
      [offset, line] = [block.span.end, block.endLine + 1];
    }
    assert.equal(offset, text.length);
    for (const { span } of problems) {
      assert.ok(0 <= span.start && span.start <= span.end && span.end <= text.length);
    }
  };
  fc.assert(fc.property(noise, tiles), { seed: 1, numRuns: 1500 });
});

// Each @ becomes a number of its own, so that labels differ.
const indent = oneOf("", "", "", "", "  ", "> ", "\t");
const backticks = oneOf("```", "```", "```", "````");
const header = fc
  .tuple(
    oneOf("r", "r", "r", "R", "python", "node", "verbatim"),
    oneOf(
      ...["", "", " a@", ", b-@", " two words@", " 'q@'", ' "d,@"', " é@ ", " x@,y", " @"],
      ...[" label='l@'", " echo=TRUE, late@", " echo=TRUE, a - b@", " label=s@", ' ""'],
    ),
    oneOf("", "", ",", ", eval=flag", ', fig.cap="a, b = {c}"', ",fig.dim=c(1, 2),", " echo=F"),
  )
  .map((parts) => `{${parts.join("")}}`);
const pipeLines = oneOf(
  ...[[], [], [], ["#| label: p@"], ["#| echo: false", "#| id: 'i@'", ""], ["#|label: no@"]],
  ...[
    ["#| c@, echo=FALSE,", "#| eval=TRUE", ""],
    ["//| label: j@"],
    ["#| eval: !expr x > 1", "", ""],
  ],
);
const bodyLine = oneOf("x <- 1", "x <- 1", "", "  y", "> z", 's <- "```"', "#| late: 1", "<<a>>");
const strayLine = oneOf("```", "````", "  ```", "``` ", "```{r}", "````{r}", "```r", "```{=html}");
const proseLine = oneOf("Text", "", "---", "`r 1` and `r#2 `", "`r a +", "b`", "```r x`", "`rx`");
const generatedChunk = fc
  .tuple(
    indent,
    backticks,
    oneOf("", "", "", " "),
    header,
    pipeLines,
    fc.array(fc.oneof({ arbitrary: bodyLine, weight: 8 }, strayLine), { maxLength: 3 }),
    fc.nat(7),
  )
  .map(([indent, fence, gap, header, pipe, body, closing]) =>
    [fence + gap + header, ...pipe, ...body, ...(closing ? [fence] : [])].map((l) => indent + l),
  );
const generatedNotebook = fc
  .tuple(
    fc.array(fc.oneof(generatedChunk, fc.array(proseLine, { minLength: 1, maxLength: 4 })), {
      minLength: 1,
      maxLength: 6,
    }),
    oneOf("\n", "\r\n"),
  )
  .map(([blocks, ending]) => {
    let count = 0;
    return (blocks.flat().join(ending) + ending).replaceAll("@", () => String(++count));
  });

function describeBlock({ kind, lines, inlines, label, engine, code }) {
  const size = lines.length;
  if (kind === "prose") return { size, inlines: inlines.map((inline) => inline.code) };
  return { size, label, engine, code: code.map((line) => line.text) };
}

/** Undoes the two ways in which the labels of knitr 1.42 differ from today's. */
function moderniseLabels(blocks, text) {
  // It keeps the space in `{r name ,}`.
  for (const block of blocks) {
    if (text.includes(` ${block.label},}`)) block.label = block.label.trimEnd();
  }
  // It spends a number on a chunk whose only label is in a `#|` line.
  if (!/\| (label|id|c\d)/.test(text)) return;
  const unnamed = blocks.filter(({ label }) => label?.startsWith("unnamed-chunk-"));
  unnamed.forEach((block, index) => (block.label = `unnamed-chunk-${index + 1}`));
}

for (const [version, env] of [
  ["the machine's", {}],
  ["CRAN's", { R_LIBS: cranLibrary }],
]) {
  test(`generated notebooks are divided as ${version} knitr divides them`, async () => {
    const texts = fc.sample(generatedNotebook, { seed: 2, numRuns: 300 });
    const project = makeProject(Object.fromEntries(texts.map((t, i) => [`${1000 + i}.Rmd`, t])));
    const run = await project.run("Rscript", [path.join(__dirname, "split.R")], env);
    assert.equal(run.code, 0, run.stderr);
    let compared = 0;
    const report = JSON.parse(run.stdout);
    report.notebooks.forEach((expected, index) => {
      const text = texts[index];
      const { blocks, problems } = parseDocument(text, file);
      if (expected === null) return assert.notDeepEqual(problems, [], text);
      if (report.version === "1.42") moderniseLabels(expected, text);
      assert.deepEqual({ text, blocks: blocks.map(describeBlock) }, { text, blocks: expected });
      const errors = problems.filter((problem) => problem.severity === "error");
      assert.deepEqual(errors, [], text);
      compared++;
    });
    assert.ok(compared > texts.length / 2, `knitr read only ${compared} notebooks`);
  });
}
