import assert from "node:assert/strict";
import { before, it } from "node:test";
import { knitPlainly } from "../../../extension/run/plainKnit";
import { diskFiles } from "../../../server/document/files";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { chunk, cranLibrary, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

before(loadRParser);

const cell = (options, ...code) => chunk("r", ...options.map((line) => `#| ${line}`), ...code);

const shared = {
  "_quarto.yml": "execute:\n  echo: false\nfig-width: 3\n",
  "a/here.txt": "beside\n",
  "a/in/_part.qmd": cell([], 'place <- readLines("here.txt")') + "\n{{< include /_deep.md >}}\n",
  "_deep.md": "Found `{r} place`.",
};
const common = [
  "{{< include in/_part.qmd >}}",
  'Text `{r} "*a* [b]"`, `{r} I("*c*")`, `r "*d*"` and `{r} 1.5`.\n',
  cell(["warning: false"], 'secret <- message("HIDDEN"); warning("HIDDEN"); 1 + 1'),
  cell(["output: false"], 'print("HIDDEN"); message("HIDDEN"); plot(1)'),
  cell(["output: asis"], 'cat("## Made\\n")'),
  cell(["label: fig-one", "fig-cap: A dot."], "plot(1)"),
].join("\n");

async function build(text, env) {
  const project = makeProject({ ...shared, "a/n.qmd": text });
  const { code, stderr } = await project.selvage(["build", "a/n.qmd", "--to", "md"], env);
  assert.equal(code, 0, stderr);
  const markdown = project.read("a/n.md").replace(/\n{2,}/g, "\n\n");
  const has = (...pieces) =>
    assert.ok(markdown.includes(pieces.join("\n\n")), `${pieces} in ${markdown}`);
  has("Found beside.", "Text \\*a\\* &#91;b&#93;, *c*, *d* and 1.5.", "```\n[1] 2\n```", "## Made");
  assert.doesNotMatch(markdown, /HIDDEN|secret|unnamed-chunk/);
  return { has, stderr };
}

for (const [knitr, env] of Object.entries({ knitr: {}, "CRAN's knitr": { R_LIBS: cranLibrary } })) {
  it(`shows what Quarto's options ask for, with ${knitr}`, async () => {
    const table = "|  a|\n|--:|\n|  1|";
    const text = [
      "---\ndf-print: kable\nknitr: {opts_knit: {mine: [1, 2]}}\nr-options: {digits: 3}\n---\n",
      common,
      cell(["label: fig-two", "fig-cap: Both."], "plot(1); plot(2)"),
      cell(
        ["label: fig-sub", "fig-cap: All.", "fig-subcap: [A, B]", "fig-format: svg"],
        "plot(1); plot(2)",
      ),
      cell(["label: fig-own", "fig-cap: [A, B]", "out-width: 50%"], "plot(1); plot(2)"),
      cell(["label: tbl-one", "tbl-cap: One.", "echo: true"], "data.frame(a = 1)"),
      cell(["label: tbl-own"], 'knitr::kable(data.frame(a = 1), caption = "Own.")'),
      cell(["echo: fenced", "error: true"], 'sum(knitr::opts_knit$get("mine")) * pi'),
    ].join("\n");
    const { has } = await build(text, env);
    has("![A dot.](figure/fig-one-1.png){#fig-one}");
    has(
      "::: {#fig-two}",
      "![](figure/fig-two-1.png){#fig-two-1}",
      "![](figure/fig-two-2.png){#fig-two-2}",
      "Both.",
      ":::",
    );
    has(
      "![B](figure/fig-sub-2.svg){#fig-sub-2}",
      "All.",
      ":::",
      '![A](figure/fig-own-1.png){#fig-own-1 width="50%"}',
    );
    has(
      "data.frame(a = 1)\n```",
      "::: {#tbl-one}",
      table,
      "One.",
      ":::",
      "::: {#tbl-own}",
      table,
      "Own.",
      ":::",
    );
    has(
      '```` markdown\n```{r}\n#| error: true\nsum(knitr::opts_knit$get("mine")) * pi\n```\n````',
      "```\n[1] 9.42\n```",
    );
  });
}

it("hides the same without knitr, and says what it cannot do", async () => {
  const { stderr } = await build(`---\ndf-print: kable\n---\n${common}`, { SELVAGE_R: "embedded" });
  assert.match(stderr, /n\.qmd:2: Selvage ignores df-print: it needs R with the knitr package/);
  assert.match(stderr, /n\.qmd:\d+: Selvage ignores fig-one as a cross-reference/);
});

it("keeps an open notebook's results right as its Quarto parts change", async (context) => {
  const wrap =
    'old <- knitr::knit_hooks$get("source")\nknitr::knit_hooks$set(source = function(x, options) old(toupper(x), options))';
  const project = makeProject({
    "_quarto.yml": "execute: {echo: true}\n",
    "_part.qmd": chunk("r inner", 'x <- "*a*"') + "Inner `{r} x`.\n",
    "n.qmd":
      "{{< include _part.qmd >}}\nIs `r x`.\n" +
      cell(["label: plain", "tbl-cap: Cap."], "knitr::kable(1)") +
      chunk("r hook", wrap) +
      chunk("r last", "nchar(x)"),
  });
  const { session, edit, ran } = await openSession(context, project, { name: "n.qmd" });
  const page = () =>
    session
      .views()
      .map(({ output }) => output?.markdown)
      .join("\n");
  const runAfter = async (...change) => {
    await edit(...change);
    return ran(() => session.runAll());
  };
  assert.equal(await session.runAll(), undefined);
  assert.match(page(), /Is \*a\*[^]*Table: Cap\./);
  assert.deepEqual(await runAfter("Is ", "It is "), []);
  assert.deepEqual(await runAfter("`r x`", "`{r} x`"), [undefined]);
  assert.match(page(), /It is \\\*a/);
  await runAfter("label: plain", "label: tbl-a");
  assert.match(page(), /::: \{#tbl-a\}/);
  assert.deepEqual(await runAfter("*a*", "longer", "_part.qmd"), [
    "include _part.qmd",
    undefined,
    "last",
  ]);
  assert.match(page(), /Inner longer[^]*NCHAR\(X\)[^]*\[1\] 6/);
  await runAfter("true", "false", "_quarto.yml");
  assert.doesNotMatch(page(), /nchar|kable|x <-/i);

  for (const [from, to, line] of [
    ["`{r} x`", "`{r} absent`", 4],
    ['x <- "longer"', 'stop("no")', 2],
    ["Inner", "{{< include _no.qmd >}}\n", 4],
  ]) {
    await edit(from, to, "_part.qmd");
    const { location } = await session.runAll();
    assert.deepEqual([location.file, location.line], [project.path("_part.qmd"), line], to);
  }
});

it("publishes included files and settings, and notices when they change", async () => {
  const project = makeProject({ ...shared, "a/n.qmd": "{{< include in/_part.qmd >}}\n" });
  project.initGit();
  const { code, stderr } = await project.selvage(["publish", "a/n.qmd", "-m", "First"]);
  assert.equal(code, 0, stderr);
  assert.match(project.git("ls-files"), /_deep\.md\n_quarto\.yml\n[^]*a\/in\/_part\.qmd/);
  project.write("_deep.md", "Other.");
  assert.match((await project.selvage(["status"])).stdout, /outdated.*_deep\.md/i);
});

it("can still knit by the rules that early pages were made with", async () => {
  const prose = "---\necho: false\neval: false\n---\n{{< include _no.qmd >}}\n`{r} 1`\n";
  const project = makeProject({ "n.qmd": prose + cell(["eval: true"], "1") + cell([], "stop()") });
  const notebook = resolveNotebook(project.path("n.qmd"), diskFiles, "switches");
  const { markdown } = await knitPlainly(notebook, { target: "md", files: diskFiles }, {});
  assert.ok(markdown.startsWith(prose));
  assert.match(markdown, /## \[1\] 1[^]*stop\(\)/);
});
