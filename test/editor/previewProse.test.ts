import assert from "node:assert/strict";
import { before, test } from "node:test";
import { PreviewRenderer } from "../../extension/editor/preview/render";
import { textOfHtml } from "../../extension/markdown/html";
import { findPageOptions, renderContextOf } from "../../extension/project/pageOptions";
import { diskFiles } from "../../server/document/files";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { chunk, makeProject } from "../support/project";

before(loadRParser);

test("the preview hides and numbers across its blocks, and reads no environment", () => {
  const project = makeProject({
    "n.qmd": [
      "---\ntitle: T\n---\n\nSee @fig-b and @tbl-c in {{< meta title >}}, {{< env PATH >}}.\n",
      `::: content-hidden\n\nsecret\n\n${chunk("r fig-a", "secret")}\n:::\n`,
      chunk("r fig-b", "1"),
      `::: {#tbl-c}\n${chunk("r c", "1")}\nCars\n:::\n\nLast words.\n`,
    ].join("\n"),
  });
  const notebook = resolveNotebook(project.path("n.qmd"), diskFiles);
  const context = renderContextOf(notebook, findPageOptions(notebook, diskFiles), diskFiles);
  const views = notebook.document.blocks.map((block) => {
    const markdown =
      block.kind === "prose"
        ? block.lines.join("\n")
        : block.label === "c"
          ? "|a|\n|-|"
          : `![Cap](a.png){#${block.label}}`;
    return { block, state: "fresh" as const, output: { markdown, figures: [], codeFiles: [] } };
  });
  const { frame, parts, anchors } = new PreviewRenderer(() => undefined).render(
    notebook,
    views,
    context,
  );
  const html = frame + [...parts.values()].join("");
  assert.doesNotMatch(html, /secret|fig-a/);
  assert.match(
    textOfHtml(html),
    /See Figure 1 and Table 1 in T, \{\{< env PATH >\}\}.*Table 1: Cars.*Figure 1: Cap/,
  );
  assert.equal(
    anchors.at(-1).startLine,
    notebook.document.text.split("\n").indexOf("Last words.") + 1,
  );
});
