import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { readHelpLink } from "../../../extension/packages/help";
import { PackageReader } from "../../../extension/packages/packageReader";
import { startServer } from "../../support/lsp";
import { until } from "../../support/processes";
import { cliPath, makeProject } from "../../support/project";
import { writer } from "../../support/writing";

const home = makeProject();
const marker = home.path("ran");
const tell = `writeLines("", ${JSON.stringify(marker)})`;
const source = makeProject({
  DESCRIPTION:
    "Package: kit\nVersion: 1.2\nTitle: Kit\nDescription: Tools.\nLicense: MIT\nEncoding: UTF-8\nDepends: splines\nImports: dplyr, tools\n",
  NAMESPACE: "export(weigh, file_ext)\nimportFrom(tools, file_ext)\nS3method(weigh, crate)\n",
  "R/kit.R": `weigh <- function(x, ...) UseMethod("weigh")
weigh.crate <- function(x, tare = "\\"0\\"", ...) x - tare
core <- "dplyr"
.onAttach <- .onLoad <- function(...) ${tell}\n`,
  "man/weigh.Rd": `\\name{weigh}\\alias{weigh}\\title{Weigh in µg}
\\description{A *star*, and \\code{\\link[stats]{median}}. \\Sexpr[stage=render]{${tell}}}
\\arguments{\\item{tare}{The empty weight.}}\n`,
});
const below = execFileSync("Rscript", [
  "-e",
  'cat(sub("[.][0-9]+$", "", paste0("R-", getRversion())), R.version$platform, sep = "/")',
]).toString();
const library = home.path("library");
fs.mkdirSync(library);
execFileSync("R", ["CMD", "INSTALL", "--no-test-load", "-l", library, source.root], {
  stdio: "ignore",
});
fs.rmSync(marker, { force: true });
process.env.HOME = home.root;
home.write(".Rprofile", `${tell}\n`);

test("selvage lsp reads packages, and runs neither them nor a profile", async (context) => {
  const files = {
    "n.Rmd": "",
    "alone.R": "",
    ".Rprofile": `${tell}\n`,
    ".Renviron": `R_LIBS=${library}\n`,
  };
  const server = await startServer(context, files, {
    command: [cliPath, "lsp"],
  });
  const { ask, labels, hover, signature } = writer(server);
  const after = (code) => `library(kit)\n${code}`;

  assert.match(
    await until(() => hover(after("wei‸gh(1)"))),
    /Weigh in µg[^]*A \\\*star\\\*, and `median`/,
  );
  assert.deepEqual(await signature(after("weigh(1, tare = ‸")), [
    'weigh(x, tare = "\\"0\\"", ...)',
    'tare = "\\"0\\""',
  ]);
  assert.match(await hover(after("weigh(ta‸re = 1)")), /The empty weight/);
  assert.match(await until(() => hover(after("file_e‸xt(1)"))), /^file_ext\(x\)[^]*tools/m);
  assert.match(await until(() => hover(after("b‸s(1)"))), /splines/);
  assert.match(await until(() => hover(after("mut‸ate(x)"))), /dplyr/);
  assert.match(await hover(after("fil‸ter(x)")), /dplyr/);
  assert.match(await until(() => hover(after("all_‸of(x)"))), /^all_of\(x[^]*tidyselect/m);
  assert.ok((await labels(after("x |> mutate(.ke‸"))).includes(".keep ="));
  assert.ok(!(await labels(after("stats::filter(‸"))).includes(".preserve ="));
  assert.ok(!(await labels("weig‸\nlibrary(kit)")).includes("weigh"));
  assert.ok((await labels("```\n```{r, eval=FALSE}\nlibrary(kit)\nweig‸")).includes("weigh"));
  assert.ok((await labels("pacman::p_load(kit)\nweig‸")).includes("weigh"));
  assert.ok((await writer(server, "alone.R").labels(after("weig‸"))).includes("weigh"));

  const [{ uri, range }] = await ask("definition", "kit::wei‸gh(1)");
  const text = fs.readFileSync(fileURLToPath(uri), "utf8");
  assert.match(text.split("\n")[range.start.line], /^weigh <- function/);
  assert.match(text, /weigh.crate <- [^]*x - tare/);
  assert.equal(fs.statSync(fileURLToPath(uri)).mode & 0o222, 0);
  assert.match(uri, /format-\d+\/kit_1\.2_/);

  const missing = async (code) => {
    await ask("hover", `${code}‸`);
    return (await server.diagnostics("n.Rmd")).map(({ range }) =>
      server.show({ uri: server.uri("n.Rmd"), range }),
    );
  };
  assert.deepEqual(await missing('library("absent")\nabsent::f()\ngone::f()\nkit::weigh'), [
    "n.Rmd:2 absent",
    "n.Rmd:4 gone",
  ]);
  assert.deepEqual(await missing('if (requireNamespace("absent")) absent::f()'), []);
  assert.deepEqual(await missing('.libPaths("lib")\nlibrary(absent)'), []);
  await server.open("alone.R", "library(absent)\n");
  await until(async () => (await server.diagnostics("alone.R"))[0]?.code === "missing-package");
  assert.ok(!fs.existsSync(marker));
});

test("an renv project has its own library, as far as it is trusted", async () => {
  const project = makeProject({
    ".Rprofile": 'source("renv/activate.R")\n',
    "renv/activate.R": tell,
    "analysis/n.Rmd": "",
  });
  const file = project.path("analysis/n.Rmd");
  fs.cpSync(library, project.path(`renv/library/linux-any/${below}`), { recursive: true });
  let trust = "all";
  const reader = new PackageReader({ r: () => undefined, trust: () => trust });
  const sees = async (name) =>
    (await reader.installed({ file })).packages.some((one) => one.name === name);
  assert.deepEqual(
    [await sees("kit"), await sees("stats"), await sees("dplyr")],
    [true, true, false],
  );
  assert.ok((await reader.installed({ file })).isComplete);

  const page = await reader.help(file, "weigh");
  const link = readHelpLink(/href="([^"]*median[^"]*)"/.exec(page.html)[1]);
  assert.deepEqual([page.package, link], ["kit", { topic: "median", package: "stats" }]);
  assert.match((await reader.help(file, "%in%", "kit")).html, /Value Matching/);
  await assert.rejects(reader.help(file, "no such topic"), /No installed package has help/);

  assert.equal((await reader.index({ file, package: "kit" })).version, "1.2");
  trust = "outside";
  assert.deepEqual([await sees("kit"), await reader.index({ file, package: "kit" })], [true, null]);
  trust = "none";
  assert.deepEqual(await reader.installed({ file }), { packages: [], isComplete: false });
  await assert.rejects(reader.help(file, "median"), /Trust this workspace/);
  assert.ok(!fs.existsSync(marker));
});

test("the embedded R has help pages", async () => {
  const reader = new PackageReader({ r: () => "embedded", trust: () => "all" });
  const page = await reader.help(home.path("n.Rmd"), "median");
  assert.equal(page.package, "stats");
  assert.match(page.html, /Median Value/);
});

test("links lead to topics and to the web, and nowhere else", () => {
  assert.deepEqual(readHelpLink("../../base/help/%25in%25"), { topic: "%in%", package: "base" });
  assert.deepEqual(readHelpLink("../../stats/html/lm.html"), { topic: "lm", package: "stats" });
  assert.deepEqual(readHelpLink("https://example.org"), { address: "https://example.org" });
  assert.equal(readHelpLink("command:workbench.action.quit"), undefined);
});
