import assert from "node:assert/strict";
import { test } from "node:test";
import { startServer } from "../../support/lsp";
import { chunk, problems, refusals, renames } from "./cases";

const files = {
  "_workflowr.yml": 'knit_root_dir: "."\n',
  "R/tidy.R":
    "#' Drops *empty* rows.\ntidy_rows <- function(rows,\n  n = 1) {\n  head(rows, n)\n}\n",
  "code/shared.R": "## ---- load\ncounts <- cars\n## ---- unused\nnot R at all\n",
  "code/limits.R": "limit <- 3\n",
  "part.Rmd": chunk("from_child <- nrow(counts)"),
  "analysis/a.Rmd": (
    "---\nparams:\n  size: 2\n---\n" +
    chunk("knitr::read_chunk('code/shared.R')\nsource('code/limits.R')") +
    chunk("", " load") +
    chunk("", ", child='part.Rmd'") +
    chunk("tidy_rows(counts, params$size)", ", eval=limit > 1") +
    "😀 `r from_child + nrow(counts)`\n"
  ).replaceAll("\n", "\r\n"),
  "analysis/b.Rmd":
    chunk(
      "knitr::read_chunk('code/shared.R')\nfor (f in list.files('R', full.names = TRUE)) source(f)",
    ) +
    chunk("", " load") +
    chunk("plot(tidy_rows(counts))"),
  "analysis/other.Rmd": chunk(
    "counts <- 1\ncounts <- 2\nif (runif(1) > 0.5) counts <- 3\nprint(counts)\nf <- function(counts) -counts",
  ),
  "scratch/n.Rmd": "",
  "data/doses.csv": '\uFEFF"dose","a"\r\nk,2\r\n',
};

test("variables and functions", async (context) => {
  const server = await startServer(context, files);
  const { at, definition, references } = server;
  const [a, other, scratch] = ["analysis/a.Rmd", "analysis/other.Rmd", "scratch/n.Rmd"];

  await context.test("definitions follow the knit through files", async () => {
    assert.deepEqual(await definition(at(a, "nrow(‸counts")), ["code/shared.R:2 counts"]);
    assert.deepEqual(await definition(at(a, "eval=‸limit")), ["code/limits.R:1 limit"]);
    assert.deepEqual(await definition(at(a, "‸from_child")), ["part.Rmd:2 from_child"]);
    assert.deepEqual(await definition(at("part.Rmd", "‸counts")), ["code/shared.R:2 counts"]);
    assert.deepEqual(await definition(at(a, "‸tidy_rows")), ["R/tidy.R:2 tidy_rows"]);
    assert.deepEqual(await definition(at(a, "params$‸size")), [`${a}:3 size`]);
  });

  await context.test("only the definitions that reach a use count", async () => {
    assert.deepEqual(await definition(at(other, "print(‸counts")), [
      `${other}:3 counts`,
      `${other}:4 counts`,
    ]);
    assert.deepEqual(await definition(at(other, "-‸counts")), [`${other}:6 counts`]);
  });

  await context.test("references lead from a script to closed notebooks", async () => {
    assert.deepEqual(await references(at("R/tidy.R", "‸tidy_rows"), false), [
      `${a}:19 tidy_rows`,
      "analysis/b.Rmd:11 tidy_rows",
    ]);
  });

  await context.test("hover and workspace symbols", async () => {
    const hover = await server.hover(at(a, "‸tidy_rows"));
    assert.match(
      hover,
      /#' Drops \*empty\* rows\.\ntidy_rows <- function\(rows,\n {2}n = 1\)\n```/,
    );
    assert.match(hover, /Defined at .*tidy/);
    assert.match(await server.hover(at(a, "params$‸size")), /```yaml\n2\n```\n\nDefined at .*:3/);
    const symbols = await server.request("workspace/symbol", { query: "tidy_rows" });
    assert.deepEqual(
      symbols.map(({ location }) => server.show(location)),
      ["R/tidy.R:2 tidy_rows"],
    );
  });

  await context.test("notebooks that knit have no problems", async () => {
    for (const name of [a, "analysis/b.Rmd", "part.Rmd"]) await server.open(name);
    for (const name of Object.keys(files))
      assert.deepEqual(await server.diagnostics(name), [], name);
    await server.close("analysis/b.Rmd");
  });

  await context.test("a rename reaches all that share the variable, and no others", async () => {
    await server.apply(await server.rename(at(a, "nrow(‸counts"), "tallies"));
    await server.apply(await server.rename(at("R/tidy.R", "‸tidy_rows"), "`tidy up`"));
    for (const [name, text] of Object.entries(files)) {
      const expected = text.replaceAll("counts", "tallies").replaceAll("tidy_rows", "`tidy up`");
      assert.equal(server.text(name), name === other ? text : expected);
    }
  });

  const rename = async (code, newName = "fresh") => {
    await server.open(scratch, chunk(code.replace("‸", "")));
    return server.rename(at(scratch, code), newName);
  };

  await context.test("ordinary renames", async () => {
    for (const [before, after] of renames) {
      await server.apply(await rename(before));
      assert.equal(server.text(scratch), chunk(after));
    }
  });

  await context.test("unsafe renames are refused with a reason", async () => {
    for (const [code, reason] of refusals) await assert.rejects(rename(code), reason, code);
    await assert.rejects(rename("‸x <- 1", "2x"), /not a valid R name/);
    await assert.rejects(rename("‸x <- 1", "TRUE"), /reserved/);
  });

  await context.test("syntax errors and early uses", async () => {
    for (const [text, expected] of problems) {
      await server.open(scratch, text);
      const found = (await server.diagnostics(scratch)).map(
        ({ severity, code }) => `${["error", "warning", "info"][severity - 1]} ${code}`,
      );
      assert.deepEqual(found, expected, text);
    }
  });
});
