// format1.provenance.json was published by 4057a99, and sentences.provenance.json by 9ba2e54.
// Never regenerate them.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { nothingUnrecorded, seedSet } from "../../../extension/checks/runRules";
import { parseReport } from "../../../extension/provenance/runReport";
import { findChange } from "../../../extension/provenance/status";
import { chunk, makeProject } from "../../support/project";

test("provenance of format 1 opens whole, and still tells when its page is outdated", async () => {
  const text = fs.readFileSync(path.join(__dirname, "format1.provenance.json"), "utf8");
  const report = parseReport(text);
  assert.deepEqual(report, JSON.parse(text));
  const project = makeProject({
    "_workflowr.yml": 'seed: 1\nknit_root_dir: "."\nsessioninfo: ""\n',
    "data.csv": "n\n1\n2\n",
    "analysis/a.Rmd": [
      chunk("r read", 'x <- read.csv("data.csv")', 'file.exists("flag.txt")'),
      chunk("r use", "sum(x$n)"),
    ].join("\n"),
  });
  assert.equal(await findChange(report, { project }), undefined);
  project.write("data.csv", "n\n1\n3\n");
  assert.equal(await findChange(report, { project }), "data.csv changed");
});

test("provenance that holds only a sentence for each chunk answers no more than it knows", () => {
  const report = parseReport(fs.readFileSync(path.join(__dirname, "sentences.provenance.json")));
  const notebook = { document: { file: "n.Rmd" } };
  const answers = report.chunks.map((chunk) => {
    const input = { notebook, report: { ...report, chunks: [chunk] } };
    const states = [nothingUnrecorded, seedSet].map((rule) => rule.judge(input).state);
    return [chunk.label ?? "front matter", chunk.unrecorded, ...states];
  });
  assert.deepEqual(answers, [
    ["front matter", "reads the clock", "passed", "passed"],
    ["plain", undefined, "passed", "passed"],
    ["rewrite", "changes seed.csv, which it also reads", "unknown", "passed"],
    ["clock", "reads the clock", "failed", "passed"],
    // It went on to call Sys.Date().
    ["archive", "unpacks or packs an archive", "unknown", "passed"],
    ["program", "runs another program", "unknown", "passed"],
    ["shell", "runs bash code", "unknown", "passed"],
    ["draw", "reads the clock", "failed", "unknown"],
    ["unseeded", "draws a seed from the clock", "unknown", "failed"],
  ]);
});
