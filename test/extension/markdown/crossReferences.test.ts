import assert from "node:assert/strict";
import { test } from "node:test";
import { prepareMarkdown } from "../../../extension/markdown/prepare";
import { render } from "./support";

const bookdown = { isBookdown: true, numbersSections: true, numbersByChapter: true };
const quarto = { isQuarto: true, numbersSections: true };

function assertLinksArrive(html) {
  const ids = [...html.matchAll(/href="#(.*?)"/g)].map(([, id]) => id);
  assert.ok(ids.length > 0);
  for (const id of ids) assert.ok(html.includes(`id="${id}"`), id);
}

test("bookdown's references count within chapters", () => {
  const source = String.raw`\@ref(fig:b) \@ref(tab:t) \@ref(eq:e) \@ref(thm:x) \@ref(more) \@ref(fig:no) \@ref(fig:no).

(ref:cap) A *fit*.

# One

![(\#fig:a)First](a.png)

# Two

## More

<div class="figure">
<img src="b.png" alt="(ref:cap)" />
<p class="caption">(\#fig:b)(ref:cap)</p>
</div>

Table: (\#tab:t)Cars

|a|
|-|

\begin{equation}
\begin{split} a &= b (\#eq:e) \end{split}
\end{equation}

::: {.theorem #x name="Mine"}
True.
:::
`;
  const { html, text, warnings } = render(source, bookdown);
  assert.match(text, /^2\.1 2\.1 \(2\.1\) 2\.1 2\.1 @ref\(fig:no\) @ref\(fig:no\)\. 1 One/);
  assert.match(
    text,
    /Figure 1\.1: First.*Figure 2\.1: A fit\. Table 2\.1: Cars.*Theorem 2\.1 \(Mine\) True/,
  );
  assert.deepEqual(warnings, ["\\@ref(fig:no)"]);
  assertLinksArrive(html);
  assert.match(render(source, { isBookdown: true }).text, /^2 1 \(1\) 1 More /);
});

test("a figure that knitr did not mark is known by its file", () => {
  const figures = "![A](f/a-1.png)\n\n![plot of chunk c](f/c-1.png)\n\n![B](f/b-1.png)";
  assert.equal(render(`\\@ref(fig:b)\n\n${figures}`).text, "2 Figure 1: A Figure 2: B");
  assert.equal(render(figures).text, "A B");
});

test("a table that knitr did not mark takes the label of its chunk", () => {
  const markdown = "```r\n'Table: no'\n```\n\nTable: Same\n\n|a|\n|-|\n\n";
  const chunkOutputs = ["a", "b"].map((label) => ({ label, markdown }));
  const { text } = render(`\\@ref(tab:b)\n\n${markdown}${markdown}`, { chunkOutputs });
  assert.equal(text, "2 'Table: no' Table 1: Same a 'Table: no' Table 2: Same a");
});

test("Quarto's references name what they point at", () => {
  const source = `@fig-a, [-@fig-c], [Fig. @fig-b], [@tbl-a; @tbl-b], @eq-a, @sec-a, @Thm-a, @fig-no, \`@fig-a\`.

# One {#sec-a}

![Dots](a.png){#fig-a}

::: {#fig-c}
![Part](b.png){#fig-b}

Whole
:::

::: {#tbl-a}
|a|
|-|

Cars
:::

|b|
|-|

: Bikes {#tbl-b}

$$
x
$$ {#eq-a}

::: {#thm-a}
## Name
True.
:::
`;
  const { html, text, warnings } = render(source, quarto);
  assert.equal(
    text.split(" 1 One ")[0],
    "Figure 1, 2, Fig. 2 (a), Table 1, Table 2, Equation 1, Section 1, Theorem 1, @fig-no, @fig-a.",
  );
  assert.match(text, /Figure 1: Dots \(a\) Part Figure 2: Whole a Table 1: Cars Table 2: Bikes/);
  assert.match(text, /Theorem 1 \(Name\) True/);
  assert.deepEqual(warnings, ["@fig-no"]);
  assertLinksArrive(html);
});

test("what is hidden takes no number, and a label that is used twice is reported", () => {
  const figure = (id) => `![x](x.png){#fig-${id}}\n\n`;
  const source = `@fig-b\n\n::: content-hidden\n${figure("a")}:::\n\n${figure("b")}${figure("b")}`;
  const { text, warnings } = render(source, quarto);
  assert.match(text, /^Figure 1 /);
  assert.deepEqual(warnings, ["fig-b"]);
});

test("TeX's own references get the number of their equation", () => {
  const source = "\\begin{equation}\nx \\label{a}\n\\end{equation}\n\nSee \\eqref{a}.";
  assert.match(render(source).html, /\\tag\{1\}.*See.*\(\\text\{1\}\)/s);
  assert.match(prepareMarkdown(source, { format: "docx" }), /\\qquad\(1\).*See \(1\)\./s);
  assert.equal(prepareMarkdown(source, { format: "pdf" }), source);
});
