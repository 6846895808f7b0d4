import assert from "node:assert/strict";
import { after, test } from "node:test";
import { NotebookSession } from "../../../extension/run/session";
import { diskFiles } from "../../../server/document/files";
import { chunk, makeProject } from "../../support/project";
import { debugChunk } from "./client";

const text = [
  chunk(
    "r setup",
    "pkgload::load_all(quiet = TRUE)",
    "helpers <- new.env(); sys.source('helpers.R', helpers)",
    'Account <- R6::R6Class("Account", list(total = 0, add = function(n) {',
    "  self$total <- self$total + n",
    "}))",
    "account <- Account$new()",
    'setGeneric("area", function(shape) standardGeneric("area"))',
    'setMethod("area", "numeric", function(shape) {',
    "  shape^2",
    "})",
    '.S3method("print", "loud", function(x, ...) {',
    '  rlang::abort("too loud")',
    "})",
  ),
  chunk("r data", "large <- runif(3e6)"),
  chunk(
    "r main, error=TRUE",
    "library(splines)",
    "for (round in 1:50) add_up(round)",
    "helpers$halve(4)",
    "account$add(2)",
    "area(3)",
    'structure(1, class = "loud")',
    "deeper <- function(n) deeper(n + 1)",
    "options(expressions = 300); deeper(1)",
  ),
  chunk("r unparsed", "1", "1 +* 2"),
].join("\n");
const project = makeProject({
  "a.Rmd": text,
  DESCRIPTION: "Package: own\nVersion: 1.0\n",
  NAMESPACE: "export(add_up)\n",
  "R/add.R":
    "add_up <- function(n) {\n  total <- 0\n  for (i in 1:n) {\n    total <- total + i\n  }\n  total\n}\n",
  "helpers.R": "halve <- function(x) {\n  x / 2\n}\n",
});
const at = (code) => text.split("\n").findIndex((line) => line.includes(code)) + 1;
const main = (code) => `chunk main a.Rmd:${at(code)}`;
const opening = NotebookSession.open(project.path("a.Rmd"), { files: diskFiles });
after(async () => (await opening).dispose());

test("stops in a source package, in compiled functions, in objects and in methods", async () => {
  const r = await debugChunk(await opening, "main", {
    "R/add.R": [{ line: 4, condition: "i == 50" }],
    "helpers.R": [1],
    "a.Rmd": [at("library(splines)"), at("self$total <-"), at("shape^2")],
  });
  assert.deepEqual(r.placed["helpers.R"], [2]);
  await r.stop();
  const { large } = await r.variables();
  assert.equal(large.presentationHint.lazy, true);
  assert.match((await r.list(large.variablesReference))[0].value, /^numeric \[3000000\]/);
  assert.equal(await r.go("stepIn"), `step: ${main("for (round")}`);
  assert.equal(await r.go("continue"), `breakpoint: add_up add.R:4 < ${main("for (round")}`);
  assert.equal(await r.go("continue"), `breakpoint: halve helpers.R:2 < ${main("halve(4)")}`);
  assert.equal(
    await r.go("continue"),
    `breakpoint: add a.Rmd:${at("self$total <-")} < ${main("add(2)")}`,
  );
  assert.equal(await r.evaluate("self$total", "hover"), "0");
  assert.match(await r.go("continue"), RegExp(`a.Rmd:${at("shape^2")} < .*${main("area(3)")}`));
  assert.equal(
    await r.go("continue"),
    `exception: (anonymous) a.Rmd:${at("too loud")} < ${main('class = "loud"')}`,
  );
  assert.match(await r.go("continue"), /^exception: (deeper a.Rmd:\d+ < ){20}/);
  assert.equal(await r.go("continue"), "ended");
});

test("a syntax error is given with its line in the file", async () => {
  const r = await debugChunk(await opening, "unparsed");
  assert.equal(await r.stop(), "ended");
  assert.ok(r.output().includes(`a.Rmd:${at("1 +* 2")}: unexpected '*'`), r.output());
});
