import assert from "node:assert/strict";
import { test } from "node:test";
import { renderMarkdown } from "../../../extension/markdown";
import { readBibliography } from "../../../extension/markdown/bibliography";
import { textOfHtml } from "../../../extension/markdown/html";
import { render } from "./support";

const html = (markdown, context?) => render(markdown, context).html.replaceAll("\n", "");
const cells = (markdown) =>
  html(markdown)
    .split("<tr>")
    .slice(1)
    .map((row) => [...row.matchAll(/<t[hd]\b[^>]*>(.*?)<\/t[hd]>/g)].map(([, cell]) => cell));
const links = (markdown, context?) =>
  [...html(markdown, context).matchAll(/href="(.*?)"/g)].map(([, address]) => address);

test("bare addresses are links in R Markdown, without the punctuation after them", () => {
  const text = "(https://a.org/x_y--z), http://a.org/b_(c). Ask a_b@c.org, not www.d.org.";
  assert.deepEqual(links(text), ["https://a.org/x_y--z", "http://a.org/b_(c)", "mailto:a_b@c.org"]);
  assert.deepEqual(links(text, { isQuarto: true }), []);
  assert.deepEqual(links("[http://a.org a@b.org](c d.html) `http://e.org`"), ["c%20d.html"]);
});

test("TeX is left out, with a warning where words go with it", () => {
  const { text, warnings } = render(
    "Seeds\\index{a} \\textbf{b} grow \\textbf{c}\n\n\\newpage\n# Next\n\n\\begin{center}\nx\n\ny\n\\end{center}\n\nEnd\\",
  );
  assert.equal(text, "Seeds grow Next End");
  assert.deepEqual(warnings, ["\\begin{center}", "\\textbf"]);
});

test("formulas are set as MathJax would take them", () => {
  const formulas = [
    "$\\text{50% of a_b}$",
    "$\\mathbbm{1}$",
    "$\\begin{array}[t]{c}a\\end{array}$",
    "\\begin{pmatrix}a\\end{pmatrix}",
  ];
  for (const formula of [...formulas, '<p align="center">\n$$\nx\n$$\n</p>'])
    assert.match(html(formula), /class="katex"/, formula);
  assert.equal(html("\\[0, 1\\]", { isQuarto: true }), "<p>[0, 1]</p>");
  assert.deepEqual(render("$\\nope$ and $\\nope$").warnings, ["\\nope"]);
});

test("lists count in letters, numerals and examples", () => {
  const openings = (markdown) => html(markdown).match(/<ol.*?>/g);
  assert.deepEqual(openings("1.  One\n    h. Dry\n    i. Wet\n\niv) x\nv) y\n\n(A) z\n\n#. w"), [
    "<ol>",
    '<ol start="8" style="list-style-type: lower-alpha">',
    '<ol start="4" style="list-style-type: lower-roman">',
    '<ol style="list-style-type: upper-alpha">',
    "<ol>",
  ]);
  assert.equal(openings("E. coli grows\n\np. 3 says so"), null);
  assert.equal(
    html("(@) One\n\nSee (@b).\n\n(@b) Two"),
    '<ol><li>One</li></ol><p>See (2).</p><ol start="2"><li>Two</li></ol>',
  );
  assert.match(html("a. One\n\n    ```r\n    x\n    ```"), /<li><p>One<\/p><pre.*<\/pre><\/li>/);
  assert.match(html("- [x] done"), /<input type="checkbox".* checked> done/);
});

test("a block needs a blank line after a paragraph, but not after a tag", () => {
  assert.equal(html("Text\n- a\n# b"), "<p>Text- a# b</p>");
  assert.match(html("<hr>\n## Head\n\n<td>*a*</td>"), /<h2 id="head">.*<td><em>a<\/em>/);
  const preserved = "<!--html_preserve--><div>*a*</div><!--/html_preserve-->";
  assert.equal(html(preserved), preserved);
  assert.equal(html("| a\n|  b\n  c"), '<p class="line-block">a<br>\u00a0b c</p>');
  assert.equal(render("<!-- never closed\n\nText").text, "<!– never closed Text");
});

test("every kind of table gives its cells", () => {
  const expected = [
    ["Pot", "Size"],
    ["1", "big"],
    ["2", "日本"],
  ];
  for (const table of [
    "Pot|Size\n--+--\n1|big\n2|日本",
    "  Pot Size\n----- ------\n    1 big\n    2 日本",
    "-----------\n Pot  Size\n----- -----\n  1   big\n\n  2   日本\n-----------",
    "+---+----+\n|Pot|Size|\n+===+====+\n| 1 | big|\n+---+----+\n| 2 |日本|\n+---+----+",
  ]) {
    assert.deepEqual(cells(table), expected, table);
    assert.match(html(`${table}\n\nTable: Pots`), /<caption>Pots</);
  }
  assert.match(html("  Pot Size\n----- ------\n    1 big"), /right">1<.*left">big/);
  assert.deepEqual(cells("+-----+\n| - a |\n| - b |\n+-----+"), [
    ["<ul><li>a</li><li>b</li></ul>"],
  ]);
  assert.deepEqual(cells("a|b\n-|-\n`x|y`|z")[1], ["<code>x|y</code>", "z"]);
  assert.equal(render("+---+---+\n| a   b |\n+---+---+").warnings.length, 1);
});

test("headings are found by pandoc's ids and by their names", () => {
  assert.deepEqual(links("See [the mean] and [Mean $\\mu$].\n\n# The mean\n\n# Mean $\\mu$"), [
    "#the-mean",
    "#mean-mu",
  ]);
});

test("quotation marks and emphasis follow pandoc", () => {
  assert.equal(render('"a " is " b').text, "“a” is ” b");
  assert.equal(render(`"a"s, C++'s, \`f\`'s 'b', '90s`).text, "“a”s, C++’s, f’s ‘b’, ’90s");
  assert.equal(
    html("**Note: **x ***y***"),
    "<p><strong>Note: </strong>x <strong><em>y</em></strong></p>",
  );
});

test("references are written in the author-date style", () => {
  const bibliography = new Map(
    readBibliography(
      "a.bib",
      `@article{a, author={Oak, Ada and van der Elm, Bo}, title={On {dna} of seeds: a <b> test}, journal={Notes}, year=2001, volume=3, number=2, pages={1101--1104}}
       @book{b, author={Oak, Ada and van der Elm, Bo}, title={Soil}, edition=2, publisher={Shed}, address={York}, year=2002}
       @incollection{c, author={Cy Oak}, title={Roots}, booktitle={Trees}, editor={Di Ash}, pages={3-9}, year=1999}`,
    ),
  );
  const page = renderMarkdown("[@a; @c, p. 4; @b] and @b [chapter 2]", { bibliography });
  assert.deepEqual(page.split("</p>").slice(0, -1).map(textOfHtml), [
    "(A. Oak and van der Elm 2001, 2002; C. Oak 1999, 4) and A. Oak and van der Elm (2002, chap. 2)",
    "Oak, Ada, and Bo van der Elm. 2001. “On dna of Seeds: A <b> Test.” Notes 3 (2): 1101–4.",
    "———. 2002. Soil. 2nd ed. York: Shed.",
    "Oak, Cy. 1999. “Roots.” In Trees, edited by Di Ash, 3–9.",
  ]);
});

test("a chunk's label stays text in the address of its figure", () => {
  for (const label of ['5" <b x=1>', "a) ![b](c", "a]*b*", "a&amp;b %20 $&"]) {
    const path = `figure/${label}-1.png`;
    for (const markdown of [`<img src="${path}" />`, `![plot of chunk ${label}](${path})`]) {
      const paths = [];
      const resolveImage = (each) => void paths.push(each);
      const page = renderMarkdown(markdown, { figurePaths: [path], resolveImage });
      assert.deepEqual(paths, [path]);
      assert.match(page, /^(<p>)?<img [^<>]*>(<\/p>)?\s*$/);
    }
  }
});
