// What `knitr::knit` does around the chunks.
import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk, cranLibrary, makeProject } from "../../../support/project";
import { build, buildAlike, knitrs, refusal } from "./support";

const cran = { R_LIBS: cranLibrary };
const logHook = (name: string, text: string): string =>
  `knitr::knit_hooks$set(${name} = function() cat(${text}, "\\n", file = "log", append = TRUE))`;

test("after.knit runs once in each build, even if every chunk is cached", async () => {
  const text = chunk("r a", logHook("after.knit", "x")) + chunk("r b", "x <- 7");
  const { oracle, cached, fresh } = await buildAlike({ "n.Rmd": text }, cran);
  for (const project of [oracle, cached, fresh]) assert.equal(project.read("log"), "7 \n");
  const { stderr } = await cached.selvage(["build", "n.Rmd", "--to", "md"], cran);
  assert.doesNotMatch(stderr, /Running/);
  assert.equal(cached.read("log"), "7 \n7 \n");
});

test("after.knit runs after a failure too, and its own failure is named", async () => {
  for (const flags of [[], ["--no-cache"]]) {
    const project = makeProject({
      "n.Rmd": chunk("r a", logHook("after.knit", "x")) + chunk("r b", "x <- 7", 'stop("no")'),
    });
    assert.match(await refusal(project, cran, ...flags), /n.Rmd:6: no/);
    assert.equal(project.read("log"), "7 \n");
    project.write("n.Rmd", chunk("r a", logHook("after.knit", "y")));
    assert.match(await refusal(project, cran, ...flags), /in the after.knit hook: object 'y' not/);
  }
});

for (const [which, env] of knitrs) {
  test(`hooks that are set as the ${which} knitr loads run as often as in a knit`, async () => {
    const profile = `setHook(packageEvent("knitr", "onLoad"), function(...) {
      knitr::render_markdown()
      ${logHook("before.knit", '"before"')}
      ${logHook("after.knit", '"after"')}
      knitr::knit_hooks$set(document = function(x) {
        cat("document\\n", file = "log", append = TRUE)
        toupper(x)
      })
    })\n`;
    const files = { ".Rprofile": profile, "n.Rmd": chunk("r", "letters[1]") };
    const { oracle, cached, fresh, markdown } = await buildAlike(files, env);
    assert.match(markdown, /LETTERS/);
    for (const project of [cached, fresh]) assert.equal(project.read("log"), oracle.read("log"));
  });

  test(`rlang's backtrace is the one of a knit, with the ${which} knitr`, async () => {
    const text =
      chunk("r", 'options(rlang_backtrace_on_error_report = "full")', "f <- function(x) g(x)") +
      chunk("r, error=TRUE", 'g <- function(x) rlang::abort("no")', "f(1)") +
      chunk("r, error=TRUE", "g <- function(x) readRDS(x)", "f(1)", 'rlang::abort("top")');
    const { markdown } = await buildAlike({ "n.Rmd": text }, env);
    assert.match(markdown, /Backtrace:[^]*global f\(1\)[^]*global g\(x\)/);
  });
}

test("the backtrace of an error in printing starts where knitr prints", async () => {
  const code = [
    'options(rlang_backtrace_on_error_report = "full")',
    'print.odd <- function(x) rlang::abort("no")',
    'structure(1, class = "odd")',
  ];
  const project = makeProject({ "n.Rmd": chunk("r, error=TRUE", ...code) });
  const frames = (markdown: string): string[] => markdown.match(/(?<=─).*/g) ?? [];
  const ours = frames(await build(project, {}));
  assert.match(ours.join("\n"), /knit_print[^]*print.odd/);
  assert.deepEqual(ours, frames(await project.knit("n.Rmd")).slice(-ours.length));
});

test("hook_purl writes the whole script, also when some chunks are cached", async () => {
  const text = (last: string): string =>
    "---\nparams:\n  size: 2\n---\n" +
    chunk("r a", "knitr::knit_hooks$set(purl = knitr::hook_purl)") +
    chunk("r b", "1") +
    chunk("r c", last);
  const { oracle, cached, fresh } = await buildAlike({ "n.Rmd": text("2") }, {});
  for (const project of [cached, fresh]) assert.equal(project.read("n.R"), oracle.read("n.R"));
  for (const project of [cached, oracle]) project.write("n.Rmd", text("3"));
  await Promise.all([build(cached, {}), oracle.knit("n.Rmd")]);
  assert.equal(cached.read("n.R"), oracle.read("n.R"));
});
