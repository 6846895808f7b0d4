// format1.provenance.json was published by 4057a99. Never regenerate it.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { findChange } from "../../../extension/repro/status";
import { parseReport } from "../../../extension/repro/runReport";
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
