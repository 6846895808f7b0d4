import assert from "node:assert/strict";
import { test } from "node:test";
import { renderMarkdown } from "../../../extension/markdown";
import { renderTitleBlock } from "../../../extension/markdown/titleBlock";

const fence = (info, text) => "```" + `${info}\n${text}\n` + "```\n";

function imagePaths(markdown) {
  const paths = [];
  renderMarkdown(markdown, { resolveImage: (path) => void paths.push(path) });
  return paths;
}

test("source is highlighted under every spelling of its fence", () => {
  for (const info of ["r", " r", "{.r .foo}", " {.foo .r}", "r {.foo}", "node"]) {
    const html = renderMarkdown(fence(info, 'if (x) "<b>"'));
    assert.match(html, /<span class="hljs-keyword">if<\/span>/, info);
    assert.match(html, /&lt;b&gt;/);
    assert.equal(/<pre class="selvage-source foo">/.test(html), info.includes("foo"));
  }
});

test("printed output stays text", () => {
  const printed = '## <script>alert(1)</script> <img src="a.png"> ![x](a b.png) **b**';
  for (const info of ["", "{.scroll}", "unknown"]) {
    assert.doesNotMatch(renderMarkdown(fence(info, printed)), /<(script|img|strong|span)/);
    assert.deepEqual(imagePaths(fence(info, printed)), []);
  }
});

test("raw HTML, scripts and styles pass through, and other raw formats are dropped", () => {
  assert.equal(renderMarkdown(fence("{=html}", "<b>\n\n    *x*</b>")), "<b>\n\n    *x*</b>\n");
  assert.equal(renderMarkdown(fence("{=latex}", "\\newpage")), "");
  const script = "<script>\nlet a = 1;\n\n    b = '<img src=\"a b.png\">' + *c*;\n</script>\n";
  const style = '<style type="text/css">\np > a {}\n\n* {}\n</style>\n';
  assert.equal(renderMarkdown(script + style), script + style);
});

test("image paths reach the resolver unescaped", () => {
  for (const label of ["a label", "données", "l'été (2)", "50% of a&b", "50%", "a#b", "a_b_ c"]) {
    const path = `figure/my notes.Rmd/${label}-1.png`;
    assert.deepEqual(imagePaths(`![](${path})<!-- -->`), [path]);
    assert.deepEqual(imagePaths(`![](${label}-1.png)`), [`${label}-1.png`]);
    assert.deepEqual(imagePaths(`<img src="${path}" alt="a > b" width="672" />`), [path]);
  }
  assert.deepEqual(imagePaths('![](<a b.png>) ![](c%20d.png "e.f") [![](g h.png)](x)'), [
    "a b.png",
    "c d.png",
    "g h.png",
  ]);
  assert.deepEqual(imagePaths("![](https://example.org/a.png) `![](a b.png)`"), []);
  assert.match(renderMarkdown("![](a b#.png)"), /src="a%20b%23.png"/);
  assert.match(renderMarkdown("![](a.png)", { resolveImage: () => 'x?"&' }), /"x\?&quot;&amp;"/);
});

test("only an author's caption is shown as one", () => {
  assert.match(renderMarkdown("![A *fit*](a b.png)"), /<figcaption>A <em>fit<\/em><\/figcaption>/);
  assert.equal(
    renderMarkdown("![plot of chunk x](x.png)"),
    '<p><img src="x.png" alt="plot of chunk x"></p>\n',
  );
  const figure = (text) =>
    `<div class="figure">\n<img src="x.png" alt="${text}" />\n<p class="caption">${text}</p>\n</div>`;
  assert.doesNotMatch(renderMarkdown(figure("plot of chunk x")), /caption/);
  assert.match(renderMarkdown(figure("A & *b*")), /"caption">A &amp; <em>b<\/em><\/p>/);
  assert.match(renderMarkdown("![](a.png){width=50%}"), /style="width:50%;"><\/p>/);
});

test("each table gets its own caption", () => {
  const table = "|a|\n|-:|\n|1|\n\n";
  const html = renderMarkdown(`${table}Table: *Two*\n\n${table}${table}: Three\n`);
  const captions = html.split("<table>").map((part) => /<caption>(.*)<\/caption>/.exec(part)?.[1]);
  assert.deepEqual(captions, [undefined, undefined, "<em>Two</em>", "Three"]);
  assert.match(renderMarkdown("Table: of contents"), /<p>Table: of contents/);
});

test("headings get pandoc's ids", () => {
  const html = renderMarkdown("# 1. Été `x`!\n# A\n# A\n## B {#own .tabset}\n# C {-}\n# {a, b}");
  const ids = [...html.matchAll(/id="(.*?)"/g)].map((match) => match[1]);
  assert.deepEqual(ids, ["été-x", "a", "a-1", "own", "c", "a-b"]);
  assert.match(html, /class="tabset">B<\/h2>/);
});

test("the title block is split off once", () => {
  const yaml = 'title: "*A* & b < c"\r\nauthor:\r\n- name: Ann\r\n- Bo\r\ndate: 1.10\r\n';
  const { html, title, body } = renderTitleBlock(`\uFEFF---\r\n${yaml}---\r\nText\n\n---\n`);
  assert.equal(title, "A & b < c");
  assert.match(html, /<em>A<\/em> &amp; b &lt; c[^]*Ann, Bo[^]*1\.10/);
  assert.equal(body, "Text\n\n---\n");
  for (const text of ["Text\n\n---\ntitle: no\n---\n", "---\n\nProse\n\n---\n"]) {
    assert.deepEqual(renderTitleBlock(text), { html: "", body: text });
  }
  assert.equal(renderTitleBlock("---\ntitle: Kept\nbad: [\n---\nText").body, "Text");
});
