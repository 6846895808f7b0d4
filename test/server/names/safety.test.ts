import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { startServer } from "../../support/lsp";
import { chunk } from "./cases";
import { accepted, alarms, refused } from "./safetyCases";

const plain = (text) => text.replace("‸", "").replaceAll("OLD", "old");
const inFolders = (prefix, cases) =>
  cases.map((files, index) =>
    Object.entries(files).map(([name, text]) => [`${prefix}${index}/${name}`, text]),
  );
const [unsafe, safe] = [
  inFolders(
    "no",
    refused.map(([files]) => files),
  ),
  inFolders("yes", accepted),
];
const others = {
  "pipe/.here": "",
  "pipe/_targets.R": "list(\n  tar_target(rows, rev(1:3)),\n  tar_target(top, head(rows))\n)\n",
  "pipe/n.Rmd": chunk("targets::tar_read(rows)"),
  "mask/R/a.R": "filter <- function(x) x\n",
  "mask/R/b.R": "keep <- function() filter(1)\n",
  "book/_quarto.yml": "book:\n  title: A\n",
  "book/a.qmd": chunk("plot(1)", " fig-one"),
  "book/b.qmd": "See @fig-one.\n",
};

test("renames and problems beyond plain code", async (context) => {
  const entries = [...unsafe, ...safe].flat().map(([name, text]) => [name, plain(text)]);
  const server = await startServer(context, { ...Object.fromEntries(entries), ...others });
  const { at, project } = server;
  const rename = (files) => {
    const [name, text] = files.find(([, text]) => text.includes("‸"));
    return server.rename(at(name, text.replaceAll("OLD", "old")), "fresh");
  };

  await context.test("a use that cannot be edited is named", async () => {
    for (const [index, files] of unsafe.entries())
      await assert.rejects(rename(files), refused[index][1], JSON.stringify(files));
  });

  await context.test("the others are edited, and knit as before", async () => {
    const notebooks = safe.flat().flatMap(([name]) => (name.endsWith(".Rmd") ? [name] : []));
    const results = async () => {
      const script = path.join(__dirname, "../actions/knitAll.R");
      const { code, stderr } = await project.run("Rscript", [script, ...notebooks]);
      assert.equal(code, 0, stderr);
      return notebooks.map((name) =>
        project.read(name.replace(/Rmd$/, "md")).replace(/``` ?r\n[^]*?```/g, ""),
      );
    };
    const before = await results();
    for (const files of safe) {
      await server.apply(await rename(files));
      for (const [name, text] of files)
        assert.equal(project.read(name), plain(text.replace(/\bold\b/g, "fresh")));
    }
    assert.deepEqual(await results(), before);
  });

  await context.test("a script's function hides base R's from the other scripts", async () => {
    await server.apply(await server.rename(at("mask/R/a.R", "‸filter"), "sift"));
    assert.equal(project.read("mask/R/b.R"), "keep <- function() sift(1)\n");
  });

  await context.test("a label that another chapter refers to stays", async () => {
    await assert.rejects(server.rename(at("book/a.qmd", "‸fig-one"), "fig-two"), /b.qmd:1/);
  });

  await context.test("a target is no variable", async () => {
    const cursor = at("pipe/n.Rmd", "‸rows");
    assert.match(await server.hover(cursor), /tar_target\(rows, rev\(1:3\)\)\n/);
    assert.deepEqual(await server.references(cursor), [
      "pipe/_targets.R:2 rows",
      "pipe/_targets.R:3 rows",
      "pipe/n.Rmd:2 rows",
    ]);
    await assert.rejects(server.rename(cursor, "fresh"), /is a target.*_targets.R:2/);
  });

  await context.test("only true problems are reported", async () => {
    for (const [extension, text, codes] of alarms) {
      await server.open(`alarm.${extension}`, text);
      const found = await server.diagnostics(`alarm.${extension}`);
      assert.deepEqual(
        found.map(({ code }) => code),
        codes,
        text,
      );
    }
    await server.write("sign.Rmd", "The sign \uFFFD is meant.\n");
    await server.open("sign.Rmd");
    assert.deepEqual(await server.diagnostics("sign.Rmd"), []);
    await server.open("alarm.Rmd", "Caf\uFFFD\n");
    assert.equal((await server.diagnostics("alarm.Rmd"))[0].code, "bad-encoding");
    await server.open("alarm.Rmd", chunk("source('~/absent-settings.R')"));
    assert.deepEqual(
      (await server.diagnostics("alarm.Rmd")).map(({ message }) => message),
      ["The script ~/absent-settings.R does not exist"],
    );
  });
});
