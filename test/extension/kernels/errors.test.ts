import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { chunk, cranLibrary, makeProject } from "../../support/project";

const script = "# Shared\n## ---- fit ----\nx <- 1\n\nstop('boom')\n";
const functions = "one <- function() 1\nfail <- function(x) {\n  x <- x + 1\n  stop('boom')\n}\n";

/** Name -> the files, and the start of the last line on stderr. */
const cases = {
  "a chunk": [
    { "n.Rmd": "Text\n\n" + chunk("r", "#| echo: false", "1", "# note", "", "stop('boom')") },
    "n.Rmd:8: boom",
  ],
  "a loop": [{ "n.Rmd": chunk("r", "for (i in 1:2) {", "  i", "  log('a')", "}") }, "n.Rmd:4: "],
  "a syntax error": [{ "n.Rmd": chunk("r", "1", "x <- )", "2") }, "n.Rmd:3: "],
  "an option": [
    { "n.Rmd": "\n" + chunk("r, eval=nowhere", "1") },
    "n.Rmd:2: object 'nowhere' not found",
  ],
  "inline code": [{ "n.Rmd": "One `r 1`\n\ntwo `r stop('boom')`\n" }, "n.Rmd:3: boom"],
  "a section": [
    { "n.Rmd": chunk("r", "knitr::read_chunk('s.R')") + chunk("r fit"), "s.R": script },
    "s.R:5: boom",
  ],
  "a section from a computed path": [
    {
      "n.Rmd":
        chunk("r", "p <- tolower('S')", "knitr::read_chunk(sprintf('%s.R', p))") + chunk("r fit"),
      "s.R": script,
    },
    "s.R:5: boom",
  ],
  "a child": [
    {
      "n.Rmd": chunk("r, child='kid.Rmd'"),
      "kid.Rmd": "Text\n\n" + chunk("r", "1", "stop('boom')"),
    },
    "kid.Rmd:5: boom",
  ],
  "a sourced script": [{ "n.Rmd": chunk("r", "source('s.R')"), "s.R": script }, "s.R:5: boom"],
  "a sourced function": [
    { "n.Rmd": chunk("r", "source('R/f.R')") + chunk("r", "fail(1)"), "R/f.R": functions },
    "R/f.R:4: in fail(1): boom (reached from n.Rmd:5)",
  ],
  "a node chunk": [
    { "n.Rmd": chunk("r", "1") + chunk("node", "1;", "throw new Error('boom')") },
    "n.Rmd:6: ",
  ],
  "a duplicate label": [
    { "n.Rmd": chunk("r a", "1") + chunk("r a", "2") },
    "n.Rmd:4: Duplicate chunk label",
  ],
  "a crash": [
    { "n.Rmd": "\n" + chunk("r", "tools::pskill(Sys.getpid(), tools::SIGKILL)") },
    "n.Rmd:2: R was ended by SIGKILL",
  ],
  "quit()": [{ "n.Rmd": chunk("r", "quit(status = 0)") }, "n.Rmd:1: R quit with status 0"],
};

for (const [which, env] of Object.entries({ machine: {}, CRAN: { R_LIBS: cranLibrary } })) {
  describe(`with the ${which} knitr, an error is placed`, { concurrency: 2 }, () => {
    for (const [name, [files, expected]] of Object.entries(cases)) {
      test(`in ${name}`, async () => {
        const project = makeProject(files);
        const { code, stderr } = await project.selvage(["build", "n.Rmd", "--to", "md"], env);
        assert.equal(code, 1, stderr);
        assert.ok(stderr.includes(`\n${expected}`) || stderr.startsWith(expected), stderr);
        assert.ok(!project.exists("n.md"));
      });
    }
  });
}
