import assert from "node:assert/strict";
import { test } from "node:test";
import { describeError } from "../../../../server/base/errors";
import { diskFiles, withOverlay } from "../../../../server/document/files";
import { chunk, makeProject } from "../../../support/project";
import { openKernel } from "./support";

test("a failure names the line where the code lives, and what to install", async (t) => {
  const project = makeProject({
    "sections.R": "## ---- broken\nx <- 1\nstop('in a section')\n",
    "functions.R": "fail <- function() {\n  x <- 1\n  stop('in a function')\n}\n",
    "child.Rmd": `Text\n\n${chunk("r", "stop('in a child')")}`,
    "loop.Rmd": chunk("r, child='loop.Rmd'"),
  });
  const { knit } = await openKernel(t, project, "a.Rmd");
  const cases = [
    [chunk("r", "1", "stop('here')"), /^a.Rmd:3: here$/],
    [chunk("r", "for (i in 1) {", "  1", "  stop('inner')", "}"), /^a.Rmd:4: inner$/],
    [chunk("r", "1", "1 +* 2"), /^a.Rmd:3: unexpected '\*'$/],
    ["One\ntwo `r absent`\n", /^a.Rmd:2: object 'absent' not found$/],
    [chunk("r", "#| echo: true", "#| eval: !expr absent", "1"), /^a.Rmd:3: object 'absent'/],
    [chunk("r", "knitr::read_chunk('sections.R')") + chunk("r broken"), /^sections.R:3: in a/],
    [chunk("r", "source('functions.R')", "fail()"), /^functions.R:3: in fail\(\): in a function$/],
    [
      chunk("r", "f <- function() {", "  stop('earlier')", "}") + chunk("r", "f()"),
      /^a.Rmd:3: .*earlier$/,
    ],
    [chunk("r, file='sections.R'"), /^sections.R:3: in a section$/],
    [chunk("r, child='child.Rmd'"), /^child.Rmd:4: in a child$/],
    [chunk("r, child='loop.Rmd'"), /^loop.Rmd:1: .*includes itself/],
    [chunk("r, child='absent.Rmd'"), /^a.Rmd:1: Cannot find the child absent.Rmd$/],
    [chunk("r, fig.width='wide'", "1"), /^a.Rmd:1: .*fig.width must be/],
    [chunk("node", "1;", "throw new Error('in Node');"), /^a.Rmd:3: .*in Node/],
    [chunk("python", "1"), /^a.Rmd:1: The python engine needs .*install.packages\("knitr"\)/],
    [chunk("r, tidy=TRUE", "1"), /^a.Rmd:1: .*tidy=true needs the knitr package/],
    [chunk("r, error=TRUE", "knitr::knit_hooks$set()"), /^a.Rmd:2: .*install.packages\("knitr"\)/],
    [chunk("r", "library(knitr)", "knit_hooks$set()"), /^a.Rmd:3: .*install.packages\("knitr"\)/],
    [chunk("r", "knitr::kable(iris, 'html')"), /^a.Rmd:2: .*needs the knitr package/],
    [chunk("r", "library(absentpackage)"), /^a.Rmd:2: .*install.packages\("absentpackage"\)/],
  ];
  for (const [text, expected] of cases) {
    const outcome = await knit(text).then(
      () => "no failure",
      (error) => describeError(error, project.root),
    );
    assert.match(outcome, expected);
  }
  const { markdown } = await knit(chunk("r", "closeAllConnections()", "x + 1"));
  assert.match(markdown, /## \[1\] 2/);
});

test("scripts and children are read with their unsaved text, and reported", async (t) => {
  const project = makeProject({
    "sections.R": "## ---- part\n'saved'\n",
    "functions.R": "1\n",
    "child.Rmd": "Saved child\n",
  });
  const unsaved = {
    [project.path("sections.R")]: "## ---- part\n'edited'\n",
    [project.path("child.Rmd")]: "Edited child\r\nof `r params$n` lines\r\n",
  };
  const files = withOverlay(diskFiles, (file) => unsaved[file]);
  const { knit } = await openKernel(t, project, "a.Rmd", { files, params: { n: 2 } });
  const { markdown, codeFiles } = await knit(
    "---\nparams:\n  n: !r stop('replaced')\n---\n" +
      chunk("r", "knitr::read_chunk('sections.R')", "source(paste0('functions', '.R'))") +
      chunk("r part") +
      chunk("r, child='child.Rmd'"),
  );
  assert.match(markdown, /## \[1\] "edited"[^]*Edited child\nof 2 lines\n$/);
  assert.deepEqual(codeFiles, ["sections.R", "functions.R", "child.Rmd"].map(project.path));
});

test("a notebook without R code never starts R", async (t) => {
  const connect = () => assert.fail("R was started");
  const { kernel, knit } = await openKernel(t, makeProject(), "a.Rmd", { connect, target: "html" });
  const { markdown } = await knit(
    "---\nparams:\n  n: 2\n---\n" +
      chunk("node, include=FALSE", "const n = params.n;") +
      chunk("node, comment='//'", "console.log(n * 21);") +
      chunk("css, echo=FALSE", "p {}"),
  );
  assert.equal(
    markdown,
    "---\nparams:\n  n: 2\n---\n\n\n``` javascript\nconsole.log(n * 21);\n```\n\n```\n// 42\n```\n" +
      '<style type="text/css">\np {}\n</style>\n',
  );
  assert.deepEqual(await kernel.runtime(), {});
  assert.match(await kernel.sessionInfo(), /^Node.js \d+/);
});
