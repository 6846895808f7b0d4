import assert from "node:assert/strict";
import { before, test } from "node:test";
import { parse } from "yaml";
import { markdownForPandoc } from "../../../extension/markdown/forPandoc";
import { textOfHtml } from "../../../extension/markdown/html";
import { prepareMarkdown } from "../../../extension/markdown/prepare";
import { renderTitleBlock } from "../../../extension/markdown/titleBlock";
import {
  filesOfOptions,
  findPageOptions,
  renderContextOf,
} from "../../../extension/project/pageOptions";
import { diskFiles } from "../../../server/document/files";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { makeProject } from "../../support/project";
import { render } from "./support";

before(loadRParser);

const isQuarto = true;

function open(files) {
  const project = makeProject(files);
  const notebook = resolveNotebook(project.path("n.qmd"), diskFiles);
  const options = findPageOptions(notebook, diskFiles);
  return { project, options, context: renderContextOf(notebook, options, diskFiles) };
}

test("hidden content leaves the text, however it is written", () => {
  for (const hidden of [
    "::: content-hidden\nsecret\n:::",
    ":::: {#a .content-hidden} ::::\n::: inner\nsecret\n:::\n```\n:::\n```\nsecret\n::::",
    "- a\n\n  ::: {.content-hidden}\n  secret\n  :::",
    "> ::: {.content-hidden}\n> secret\n> :::",
    "::: {.content-hidden}\r\nsecret\r\n:::\r\n",
    '::: {.content-visible\n  when-format="pdf"}\nsecret\n:::',
    "A [secret [link](a) `]`\nsecret]{.content-hidden} b",
    '<div class="a content-hidden"><div>secret</div>secret</div>',
    '<span class="content-hidden">secret</span>',
    "```{.r .content-hidden}\nsecret\n```",
  ]) {
    const text = prepareMarkdown(`Before\n\n${hidden}\n\nAfter`, {});
    assert.doesNotMatch(text, /secret/, hidden);
    assert.match(text, /^Before[^]*After$/, hidden);
  }
  assert.match(render("```\n::: content-hidden\nshown\n:::\n```").text, /shown/);
  assert.doesNotMatch(
    render("A <!-- b\n\n::: content-hidden\nsecret\n:::\n\n<!-- -->").html,
    /secret/,
  );
});

test("conditions ask for the format, the profile and the metadata", () => {
  const context = {
    format: "pdf" as const,
    profiles: ["a"],
    metadata: { x: { on: true }, off: false },
  };
  for (const [condition, holds] of Object.entries({
    'when-format="latex"': true,
    'when-format="html"': false,
    "unless-format=docx": true,
    "when-profile=a when-meta=x.on": true,
    "when-profile=a when-meta=off": false,
    "unless-profile=a": false,
    "unless-meta=absent": true,
  })) {
    const shows = (name) =>
      prepareMarkdown(`[word]{.content-${name} ${condition}}`, context) !== "";
    assert.deepEqual([shows("visible"), shows("hidden")], [holds, !holds], condition);
  }
});

test("a condition that cannot be read hides its content, and says so", () => {
  for (const opening of ["::: {.content-visible when-moon=full}", "::: {.content-hidden, a = b}"]) {
    const { text, warnings } = render(`${opening}\nsecret\n:::\n\nAfter`);
    assert.deepEqual([text, warnings], ["After", [opening]]);
  }
  assert.equal(render("::: content-hidden\nsecret").warnings.length, 1);
});

test("shortcodes are expanded, or stay with one warning", () => {
  const context = {
    isQuarto,
    metadata: { a: { b: "*x*" } },
    variables: { v: 2 },
    environment: { E: "<i>" },
  };
  const known = "{{< meta a.b >}} `{{< var v >}}` {{< env E >}} {{< env F none >}} {{{< var v >}}}";
  assert.equal(
    render(known, context).html,
    "<p><em>x</em> <code>2</code> &lt;i&gt; none {{&lt; var v &gt;}}</p>\n",
  );
  const media =
    "{{< kbd Ctrl-C >}} {{< video https://youtu.be/abc start=3 >}} {{< video a.mp4 >}} {{< pagebreak >}}";
  assert.match(
    render(media, context).html,
    /<kbd>Ctrl-C<.*embed\/abc\?start=3.*<video.*a\.mp4.*page-break/,
  );
  assert.match(prepareMarkdown("{{< pagebreak >}}", { isQuarto, format: "docx" }), /w:type="page"/);
  const unknown = ["{{< fa star >}}", "{{< include a.qmd >}}", "{{< var no >}}", "{{< meta a >}}"];
  const { text, warnings } = render([...unknown, ...unknown].join(" "), context);
  assert.deepEqual([text, warnings], [[...unknown, ...unknown].join(" "), unknown]);
  assert.deepEqual(render("{{< var v >}}", { variables: { v: 2 } }).warnings, []);
});

test("a callout has a title, and folds on request", () => {
  const callout = (attributes, text) => `::: {.callout-tip ${attributes}}\n${text}\n:::\n`;
  assert.match(
    render(callout('title="*A*"', "b")).html,
    /callout-title.*><em>A<\/em><\/div>\n<p>b/,
  );
  const folded = render(`${callout("collapse=true", "## A\nb")}\n### Next`, {
    numbersSections: true,
  });
  assert.match(folded.html, /^<details(?![^>]* open).*<summary.*A.*<\/summary>.*b.*<\/details>/s);
  assert.equal(folded.text, "A b 1 Next");
  assert.match(render(callout("collapse=false", "b")).html, /<details[^>]* open.*Tip</s);
  assert.match(markdownForPandoc(callout('title="A"', "b"), {}), /\*\*A\*\*\n\nb/);
});

test("dates are written as Quarto writes them", () => {
  const modified = new Date(2024, 2, 2, 15, 4).getTime();
  const date = (yaml, context = { isQuarto, modified }) =>
    textOfHtml(renderTitleBlock(`---\n${yaml}\n---\n`, context).html);
  assert.equal(date("date: 2024-03-02"), "March 2, 2024");
  assert.equal(date("date: 03/02/2024\ndate-format: iso"), "2024-03-02");
  assert.equal(date("date: last-modified\nlang: de"), "2. März 2024");
  assert.equal(
    date("date: last-modified\ndate-format: ddd [the] Do, h:mm a"),
    "Sat the 2nd, 3:04 pm",
  );
  assert.equal(date("date: today\ndate-format: HH:mm"), "00:00");
  assert.match(date("date: now"), /^\w+ \d+, \d{4}$/);
  assert.equal(date("date: Spring 2024"), "Spring 2024");
  assert.equal(date("date: 2024-03-02", { isQuarto: false, modified }), "2024-03-02");
});

test("authors keep their names and affiliations, on the page and for pandoc", () => {
  const source = `---
toc: true
abstract: "Short.[secret]{.content-hidden}"
author:
  - name: {given: Ann, family: Oak}
    affiliations: [{ref: s}, Farm]
  - {name: Bo, affiliation: s}
affiliations: [{id: s, name: School}]
---
Text`;
  assert.equal(textOfHtml(renderTitleBlock(source).html), "Ann Oak1,2, Bo1 1School2Farm Short.");
  const { author, abstract, toc } = parse(markdownForPandoc(source, {}).split("---\n")[1]);
  assert.deepEqual(
    [author, abstract, toc],
    [["Ann Oak\\\nSchool\\\nFarm", "Bo\\\nSchool"], "Short.", true],
  );
});

test("a project's settings reach the page, and their files are its inputs", () => {
  const { project, options, context } = open({
    "_quarto.yml": "toc: true\nlab: {name: A}\nprofile: {default: teach}\n",
    "_quarto-teach.yml": "lab: {room: B}\n",
    "_variables.yml": "version: 1.10\n",
    "n.qmd": "{{< meta lab.name >}}",
  });
  const text =
    "{{< meta lab.name >}}{{< meta lab.room >}} [{{< var version >}}]{.content-visible when-profile=teach}";
  assert.equal(render(text, context).text, "AB 1.10");
  assert.equal(options.contentsDepth, 3);
  const names = ["_quarto.yml", "_quarto-teach.yml", "_variables.yml"];
  assert.deepEqual(
    filesOfOptions(options),
    names.map((name) => project.path(name)),
  );
});
