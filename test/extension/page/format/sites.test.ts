// Publishing sites whose pages rmarkdown makes.
import assert from "node:assert/strict";
import { test } from "node:test";
import { findPandocProgram, bundledFolders } from "../../../../extension/kernels/findPandoc";
import { withPlainTables } from "../../../../extension/run/pagedTables";
import { chunk, makeProject, peersLibrary } from "../../../support/project";

function commandsOf(project, env = {}) {
  project.initGit();
  return async (...args) => {
    const { code, stdout, stderr } = await project.selvage([...args, "--json"], env);
    assert.equal(code, 0, stderr);
    return { ...JSON.parse(stdout), stderr };
  };
}

test("a workflowr site has its own theme, navbar and defaults, with Selvage's report", async () => {
  const fit = (points) =>
    `---\ntitle: Fit\n---\n\nThe fit.\n\n${chunk("r dots, dev=c('png', 'pdf')", "40 + 2", `plot(1:${points})`)}`;
  const project = makeProject({
    "_workflowr.yml": "seed: 1\nknit_root_dir: .\nfig_path_ext: true\n",
    "analysis/_site.yml":
      "output_dir: ../docs\nnavbar:\n  title: Lab\n  left:\n  - text: About\n    href: about.html\n" +
      "output:\n  workflowr::wflow_html:\n    theme: cosmo\n    keep_md: true\n    pandoc_args: [--lua-filter=loud.lua]\n",
    "analysis/loud.lua":
      'function Str(s) if s.text == "fit." then return pandoc.Str("FIT!") end end',
    "analysis/about.Rmd": "About.",
    "analysis/own.js": "1",
    "analysis/deep/fit.Rmd": fit(3),
  });
  const selvage = commandsOf(project, { R_LIBS: peersLibrary });
  project.git("add", "analysis/own.js");
  project.git("commit", "--quiet", "-m", "Start");
  const notebook = "analysis/deep/fit.Rmd";
  const first = await selvage("publish", notebook);
  assert.doesNotMatch(first.stderr, /Warning/);
  assert.ok(first.sources.includes("analysis/loud.lua"));
  assert.deepEqual(first.copies, ["docs/own.js"]);
  const page = () => project.read("docs/deep/fit.html");
  for (const part of [/cosmo\.min\.css/, /href="\.\.\/about\.html"/, /<code>\[1\] 42/, /The FIT!/])
    assert.match(page(), part);
  assert.match(page(), /src="figure\/fit\/dots-1\.png"[^>]*margin: auto/);
  assert.match(page(), new RegExp(`<meta name="selvage-commit" content="${first.sourceCommit}">`));
  assert.doesNotMatch(page(), /btn-workflowr/);
  assert.match(project.read("docs/site_libs/selvage-search.js"), /"lead":"The FIT!"/);
  assert.equal(project.git("status", "--short"), "?? analysis/about.Rmd");
  assert.equal((await selvage("publish", notebook)).siteCommit, undefined);

  project.write(notebook, fit(4));
  await selvage("publish", notebook);
  assert.match(page(), /Past versions of dots-1\.png/);
  assert.equal((await selvage("verify", notebook)).status, "reproduced");
  project.write("analysis/loud.lua", "");
  const { notebooks } = await selvage("status");
  assert.equal(notebooks.find(({ file }) => file === notebook).reason, "analysis/loud.lua changed");
});

test("a page of the built-in kind verifies by its own defaults, whatever format is named", async () => {
  const project = makeProject({
    "_workflowr.yml": "seed: 1\n",
    "analysis/a.Rmd": `---\noutput: workflowr::wflow_html\n---\n\n${chunk("r", "40 + 2", "plot(1)")}`,
  });
  const selvage = commandsOf(project);
  await selvage("publish", "--page", "builtin");
  assert.match(project.read("docs/a.html"), /## \[1\] 42/);
  assert.equal((await selvage("verify", "analysis/a.Rmd")).status, "reproduced");
  assert.equal((await selvage("build")).notebooks[0].status, "current");
  // workflowr is not installed here.
  assert.doesNotMatch((await selvage("build", "analysis/a.Rmd")).stderr, /Warning/);
  assert.match(project.read("docs/a.html"), /<code>\[1\] 42/);
});

test("a site gets what render_site copies, and publishing leaves out what git does not hold", async () => {
  const project = makeProject({
    "_site.yml": "output_dir: docs\nexclude: [notes.txt]\noutput: html_document\n",
    "index.Rmd": '[counts](counts.csv)\n\n<iframe src="_in/frame.html"></iframe>\n',
    "counts.csv": "n\n1\n",
    "_in/frame.html": '<img src="dot.svg">',
    "_in/dot.svg": "<svg/>",
    "notes.txt": "",
    "secret.json": "{}",
  });
  const selvage = commandsOf(project);
  const { copies, stderr } = await selvage("publish");
  assert.deepEqual(copies.sort(), ["docs/_in/dot.svg", "docs/_in/frame.html", "docs/counts.csv"]);
  assert.match(stderr, /git does not hold secret\.json, so the site does not get it/);
  assert.match(project.git("ls-files", "docs"), /docs\/counts\.csv/);
  await selvage("build", "index.Rmd");
  assert.ok(project.exists("docs/secret.json") && !project.exists("docs/notes.txt"));
});

test("what a Quarto page hides is not in the site at all", async () => {
  const hidden = chunk("r", "plot(1)", "6 * 1001");
  const project = makeProject({
    "a.qmd": `::: {.content-hidden}\n${hidden}\n:::\n\n\`r 5 * 1001\` [\`r 7 * 1001\`]{.content-hidden}\n`,
  });
  const selvage = commandsOf(project);
  await selvage("publish");
  const site = project.git("show", "--format=", "HEAD");
  assert.match(site, /\b5005\b/);
  assert.doesNotMatch(site, /\b(6006|7007)\b|\.png/);
  assert.equal((await selvage("build")).notebooks[0].status, "current");
});

test("pandoc is looked for where RStudio, Quarto and Positron keep it", () => {
  const on = (platform, arch, env = {}) => bundledFolders({ platform, arch, env }, "/home/u");
  const windows = on("win32", "x64", { ProgramFiles: "C:\\P" });
  assert.ok(windows.includes("C:\\P\\RStudio\\resources\\app\\bin\\quarto\\bin\\tools"));
  assert.ok(windows.includes("C:\\P\\Quarto\\bin\\tools"));
  const positron = "/Applications/Positron.app/Contents/Resources/app/quarto/bin/tools/aarch64";
  assert.ok(on("darwin", "arm64").includes(positron));
  assert.ok(on("linux", "x64").includes("/usr/lib/rstudio-server/bin/quarto/bin/tools/x86_64"));
  assert.match(findPandocProgram(), /pandoc/);
});

test("the editor shows a paged table without the page's script", async () => {
  const code = 'cat(rmarkdown:::paged_table_html(data.frame(n = 1:12, s = "<b>")))';
  const { stdout: text } = await makeProject().run("Rscript", ["-e", code]);
  const { markdown, items } = withPlainTables({
    markdown: text,
    items: [{ kind: "markdown", text }],
  });
  assert.match(markdown, /<caption>10 of 12 rows.*<td>10<\/td><td>&lt;b&gt;<\/td><\/tr><\/tbody>/);
  assert.deepEqual(
    items[0].table.columns.map(({ cells }) => cells[11]),
    ["12", "<b>"],
  );
});
