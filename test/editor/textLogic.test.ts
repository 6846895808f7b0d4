import assert from "node:assert/strict";
import { before, it } from "node:test";
import MarkdownIt from "markdown-it";
import { planChunk } from "../../extension/editor/textView/chunkEditing";
import { outputMarkdown } from "../../extension/editor/textView/outputMarkdown";
import { summarise } from "../../extension/editor/textView/summary";
import { UserError } from "../../server/base/errors";
import { parseDocument } from "../../server/document/parse";
import { loadRParser } from "../../server/document/rParser";

before(loadRParser);

/** `‸` is the cursor, before and after. */
function insert(marked) {
  const above = marked.split("‸")[0].split("\n");
  const text = marked.replace("‸", "");
  const plan = planChunk(parseDocument(text, "/n.Rmd"), above.length, above.at(-1).length);
  const lines = text.split("\n");
  lines.splice(plan.line - 1, 0, ...plan.lines);
  lines[plan.cursorLine - 1] = `‸${lines[plan.cursorLine - 1]}`;
  return lines.join("\n");
}

it("splits a chunk between lines, keeping its fence, indent and engine", () => {
  assert.equal(insert("```{r a}\n1\n‸2\n```"), "```{r a}\n1\n```\n\n```{r}\n‸2\n```");
  assert.equal(insert("```{r}\n1‸0\n```"), "```{r}\n10\n```\n\n```{r}\n‸\n```");
  assert.equal(
    insert("> ````{node}\n> 1‸\n> 2\n> ````"),
    "> ````{node}\n> 1\n> ````\n>\n> ````{node}\n‸> 2\n> ````",
  );
});

it("adds a chunk below prose, a header or the front matter", () => {
  assert.equal(insert("a‸\nb"), "a\n\n```{r}\n‸\n```\n\nb");
  assert.equal(insert("‸"), "```{r}\n‸\n```\n");
  assert.equal(insert("```{r‸}\n1\n```\n"), "```{r}\n1\n```\n\n```{r}\n‸\n```\n");
  assert.equal(insert("---\n‸a: 1\n---\n"), "---\na: 1\n---\n\n```{r}\n‸\n```\n");
});

const printed = (text) => ({ output: { figures: [], items: [{ kind: "text", text }] } });

it("keeps printed text as text in the hover", () => {
  const markdown = outputMarkdown(printed("```\n[a](b) <img src=x>\n````"), () => undefined);
  const tags = new MarkdownIt({ html: true }).render(markdown).match(/<\w+/g);
  assert.deepEqual(tags, ["<pre", "<code"]);
});

it("caps long output at its start, or at its end while it runs, and says so", () => {
  const text = Array.from({ length: 5000 }, (_, index) => `row ${index}`).join("\n");
  const hover = (result) => outputMarkdown(result, () => undefined);
  assert.match(hover(printed(text)), /capped.*row 0\n.*row 199\n```$/s);
  assert.match(hover({ isRunning: true, liveText: text }), /capped.*text\nrow 4800\n.*row 4999/s);
  assert.equal(summarise({ isRunning: true, liveText: text }), "row 4999 · output is capped");
  assert.doesNotMatch(hover(printed("short")), /capped/);
});

it("does not pass an older output off as a failed run's", () => {
  const result = { ...printed("older"), error: new UserError("no such sample") };
  assert.equal(summarise(result), "no such sample");
  assert.doesNotMatch(
    outputMarkdown(result, () => undefined),
    /older/,
  );
});

it("prefers a plot or a value to a message, and shows where a progress bar ended", () => {
  const message = { kind: "message", text: "`geom_smooth()` using formula" };
  const short = (items, figures = []) => summarise({ output: { items, figures } });
  assert.equal(short([message], [{ path: "p.png" }]), "1 plot");
  assert.equal(short([{ kind: "text", text: "\r 0%\r99%\n" }, message]), "99%");
  assert.equal(short([message]), message.text);
});

it("links a hover's calls and plots, and lets no call or file name make a link", () => {
  const links = {
    root: "/p",
    toCode: ({ line }) => `command:code?${line}`,
    toPlot: (n) => `command:plot?${n}`,
  };
  const html = (result) => new MarkdownIt().render(outputMarkdown(result, () => "p.png", links));
  const location = { file: "/p/[a](b).R", line: 3 };
  const failed = html({
    error: new UserError("no", location, [{ call: "`[`(x) [c](d)", location }]),
  });
  assert.match(
    failed,
    /<code>`\[`\(x\) \[c\]\(d\)<\/code> <a href="command:code\?3">\[a\]\(b\).R:3</,
  );
  const figures = [{ path: "a.png" }, { path: "b.png" }];
  assert.match(html({ output: { items: [], figures } }), /plot\?0".*<img.*plot\?1"/s);
});
