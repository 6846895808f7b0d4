import assert from "node:assert/strict";
import { before, it } from "node:test";
import fc from "fast-check";
import { diffPages } from "../../extension/editor/preview/patch";
import { lineOfPlace, placeOfLine } from "../../extension/editor/preview/places";
import { PreviewRenderer } from "../../extension/editor/preview/render";
import { renderMarkdown } from "../../extension/markdown";
import { UserError } from "../../server/base/errors";
import { diskFiles } from "../../server/document/files";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { chunk, makeProject } from "../support/project";

before(loadRParser);

const output = (markdown, figures = []) => ({ markdown, figures, codeFiles: [] });

/** The preview of `text`, with `view` as the state of each block that has code. */
function render(text, view, renderer = new PreviewRenderer(() => undefined), isTrusted = false) {
  const notebook = resolveNotebook(makeProject({ "n.Rmd": text }).path("n.Rmd"), diskFiles);
  const views = notebook.document.blocks.map((block) =>
    block.kind === "prose" && block.inlines.length === 0
      ? { block, state: "fresh", output: output(block.lines.join("\n")) }
      : { block, ...(typeof view === "function" ? view(block) : view) },
  );
  return renderer.render(notebook, views, {}, isTrusted);
}

function preview(text, view) {
  const { frame, parts } = render(text, view);
  return frame
    .replace(/<\w+ data-part data-anchor="(\d+)"><\/\w+>/g, (_, id) => parts.get(+id).trim())
    .replace(/ data-anchor="\d+"/g, "");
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

it("renders prose as the published page does, whatever surrounds a paragraph", () => {
  const pieces = [
    ...[
      "Plain *text*\nin two lines",
      "# Same",
      "## Named {#own}",
      "Title\n===",
      "- item",
      "  more",
    ],
    ...["```", "~~~r", "<!--", "-->", "<div>", "</div>", "<pre>", "</pre>", "> quote", "    code"],
    ...["See [it].", "[it]: a.html", "Table: caption", "a|b\n-|-\n1|2", "1. one", "***", "a\n- b"],
    ...["a. one", "(@) one", "[Same]", "--- ---\na   b", "c   d\ne   f\n-------", "\\newpage"],
  ];
  const prose = fc.array(fc.tuple(fc.constantFrom(...pieces), fc.constantFrom("\n", "\n\n")));
  fc.assert(
    fc.property(prose, (parts) => {
      const text = parts.flat().join("") + "End";
      assert.equal(preview(text, {}), renderMarkdown(text));
    }),
    { seed: 5, numRuns: 400 },
  );
});

it("renders and sends only what a keystroke or a printed line changes", () => {
  const rendered = [];
  const renderer = new PreviewRenderer(
    () => undefined,
    (markdown) => (rendered.push(markdown), renderMarkdown(markdown)),
  );
  const section = (n) =>
    `## Part ${n}\n\nText ${n}.\n\n[Link ${n}](a)\n\n${chunk(`r c${n}`, `${n}`)}`;
  let text = Array.from({ length: 50 }, (_, n) => section(n)).join("\n");
  let shown = render(text, { state: "not-run" }, renderer);
  const change = (from, to, view = () => ({ state: "not-run" })) => {
    rendered.length = 0;
    const before = shown;
    shown = render((text = text.replace(from, to)), view, renderer);
    return diffPages(before, shown);
  };

  assert.equal(change("", ""), undefined);
  const typed = change("Text 7.", "Text 7,\nand more.");
  assert.deepEqual(rendered, ["Text 7,\nand more."]);
  assert.deepEqual([typed.frame, typed.parts.length], [undefined, 1]);
  assert.equal(change("\n7\n", "\n7 + 1\n").parts.length, 1);
  assert.deepEqual(rendered, ["```r\n7 + 1\n```"]);
  const linked = change("Link 7", "Link 7!");
  assert.deepEqual([linked.frame.text, linked.parts], ["!", []]);
  assert.ok(JSON.stringify(change("Text 3.", "New.\n\nText 3.")).length < 250);
  const printed = change("", "", ({ label }) =>
    label === "c9" ? { state: "running", liveText: "tick" } : { state: "not-run" },
  );
  assert.deepEqual([rendered, printed.frame, printed.parts.length], [[], undefined, 1]);
});

it("maps every line to a place and back", () => {
  const text = `---\ntitle: T\n---\n\n# A\n\nb\nc\n\n- d\n\n${chunk("r", "1", "2")}\nlast\n\n- e`;
  const { anchors } = render(text, { state: "not-run" });
  assert.deepEqual(
    anchors.slice(0, 3).map(({ startLine }) => startLine),
    [5, 7, 12],
  );
  const count = text.split("\n").length;
  for (let line = 1; line <= count; line++)
    assert.equal(lineOfPlace(anchors, count, placeOfLine(anchors, count, line)), line);
});

it("caps long output, says so, and still shows what follows", () => {
  const shown = (markdown) =>
    preview(chunk("r", "1"), { state: "fresh", output: output(markdown) });
  for (const printed of ["## line\n".repeat(100_000), `${"x".repeat(1e6)}\n`]) {
    const html = shown("```\n" + printed + "```\n\n*after*");
    assert.ok(html.length < 20_000);
    assert.match(html, /<em>after.*too long to show/s);
  }
  assert.match(shown("row\n\n".repeat(10_000)), /too long to show/);
  assert.doesNotMatch(shown("```\n## line\n```"), /too long/);
});

const widget =
  '<div id="w" style="height:500px" class="plotly html-widget"></div>\n<script type="application/json" data-for="w">{}</script>';
const rawWidget = "```{=html}\n" + widget + "\n```";

it("runs no widget in Restricted Mode, and says so", () => {
  const html = preview(chunk("r", "1"), { state: "fresh", output: output(rawWidget) });
  assert.match(html, /Restricted Mode/);
  assert.doesNotMatch(html, /height:500px|data-for|data-widget/);
});

it("sends a widget's page once, however the text is edited", () => {
  for (const markdown of [
    rawWidget,
    `<!--html_preserve-->${widget}<!--/html_preserve-->`,
    widget,
  ]) {
    const renderer = new PreviewRenderer(() => undefined);
    const shown = output(`${markdown}\n\n\`\`\`\n${widget}\n\`\`\``);
    const page = (text, state) => render(text, { state, output: shown }, renderer, true);
    const first = page(chunk("r", "1"), "fresh");
    const [[key, html], ...others] = first.widgets;
    assert.deepEqual(others, []);
    assert.ok(html.includes(widget) && html.includes("Content-Security-Policy"));
    assert.match([...first.parts.values()][0], RegExp(`data-widget="${key}".*&lt;script`, "s"));
    const patch = diffPages(first, page("New.\n\n" + chunk("r", "2"), "stale"));
    assert.deepEqual([patch.widgets, patch.droppedWidgets], [[], []]);
  }
});

it("shows the present code of an edited chunk above its old output", () => {
  const renderer = new PreviewRenderer(() => undefined);
  const items = [{ kind: "text", text: "[1] 1\n" }];
  const old = { ...output("```r\nbefore\n```\n\n```\n## [1] 1\n```"), items };
  const part = (code, state, shown = old) =>
    [...render(chunk("r", code), { state, output: shown }, renderer).parts.values()][0];
  assert.match(part("before", "fresh"), /"preview-code"><\/div>/);
  assert.match(part("before", "stale"), /"preview-code"><\/div>.*preview-old"/);
  for (const state of ["stale", "queued"])
    assert.match(part("after", state), /"preview-code">.*after.*preview-no-code.*\[1\] 1/s);
  const collapsed = { ...output("```r\nbefore\n## [1] 1\n```"), items };
  assert.match(part("after", "stale", collapsed), /after.*preview-old".*\[1\] 1/s);
});

it("shows a progress bar as one line, live and finished", () => {
  const finished = { state: "fresh", output: output("```\n## \r  0%\r 50%\r100%\n```") };
  assert.match(preview(chunk("r", "1"), finished), /<code>## 100%\n<\/code>/);
  assert.match(
    preview(chunk("r", "1"), { state: "running", liveText: "\r 0%\r50%" }),
    />50%<\/pre>/,
  );
});

it("links the calls of an error, and a chunk's figures, by their numbers", () => {
  const location = { file: "/R/a.R", line: 3 };
  const calls = [
    { count: 4, packages: ["dplyr"] },
    { call: "f('<b>')", location },
  ];
  const html = preview(chunk("r", "1"), {
    state: "failed",
    error: new UserError("no", location, calls),
  });
  assert.match(html, /4 more calls in dplyr.*&#60;b&#62;.*"call" data-index="1">[^<]*a.R:3/);
  const figures = [1, 2].map((n) => ({ path: `p-${n}.png`, content: new Uint8Array([n]) }));
  const drawn = { state: "fresh", output: output("![](p-2.png) ![](other.png)", figures) };
  assert.deepEqual(preview(chunk("r", "1"), drawn).match(/"plot" data-index="\d"/g), [
    '"plot" data-index="1"',
  ]);
});
