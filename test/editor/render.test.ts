import assert from "node:assert/strict";
import { before, it } from "node:test";
import { renderPreview } from "../../extension/editor/preview/render";
import { UserError } from "../../server/document/errors";
import { diskFiles } from "../../server/document/files";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { chunk, makeProject } from "../support/project";

before(loadRParser);

const output = (markdown, figures = []) => ({ markdown, figures, codeFiles: [] });

/** The preview of `text`, with `view` as the state of each block that has code. */
function preview(text, view) {
  const notebook = resolveNotebook(makeProject({ "n.Rmd": text }).path("n.Rmd"), diskFiles);
  const views = notebook.document.blocks.map((block) =>
    block.kind === "prose" && block.inlines.length === 0
      ? { block, state: "fresh", output: output(block.lines.join("\n")) }
      : { block, ...view },
  );
  return renderPreview(notebook, views, () => undefined);
}

it("keeps a list and a link reference whole across a chunk", () => {
  const text = "1. See [it].\n\n    ```{r}\n    1\n    ```\n\n2. Next\n\n[it]: other.html\n";
  const html = preview(text, { state: "fresh", output: output("    **one**\n    \n    two") });
  assert.equal(html.match(/<ol/g).length, 1);
  assert.match(html, /href="other.html".*<section.*<strong>one<.*<\/section>\s*<\/li>.*Next/s);
});

it("keeps a quoted chunk in its quote", () => {
  const html = preview("> a\n> ```{r}\n> 1\n> ```\n> b\n", { state: "not-run" });
  assert.match(html, /^<blockquote>\s*<p>a<\/p>\s*<section.*<p>b<\/p>\s*<\/blockquote>\s*$/s);
});

it("does not let a chunk's open fence swallow the prose below", () => {
  const html = preview(chunk("r", "1") + "*after*\n", { state: "fresh", output: output("```") });
  assert.match(html, /<\/section>\s*<p><em>after/);
});

it("shows an inline value only while it is current", () => {
  const shown = (state) => preview("It is `r x`.\n", { state, output: output("It is 42.") });
  assert.match(shown("fresh"), /It is 42/);
  assert.match(shown("stale"), /It is <code>r x<\/code>/);
});

it("shows unverified output undimmed, with its reason", () => {
  const view = { state: "unverified", reason: "it uses `<t>`", output: output("It is 42.") };
  const html = preview(chunk("r", "1"), view);
  assert.match(html, /it uses <code>&#60;t&#62;<\/code>.*Unverified.*It is 42/s);
  assert.doesNotMatch(html, /preview-old/);
  assert.match(preview("It is `r x`.\n", view), /It is 42/);
});

it("shows a figure whose label has a space", () => {
  const figure = { path: "figure/my plot-1.png", content: new Uint8Array([1]) };
  const view = { state: "fresh", output: output("![](figure/my plot-1.png)", [figure]) };
  assert.match(preview(chunk("r my plot", "plot(1)"), view), /src="selvage-figure\//);
});

it("keeps labels, console text and errors as text", () => {
  const view = { state: "failed", liveText: "<u>", error: new UserError("<s>") };
  const html = preview(chunk("r '<i>'", "1"), view);
  assert.doesNotMatch(html, /<[ius]>/);
  assert.equal(html.match(/&#60;[ius]&#62;/g).length, 3);
});
