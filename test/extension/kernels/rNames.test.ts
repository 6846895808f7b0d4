import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";

const folder = path.resolve("extension/kernels/r");

test("no two R files define one name, since all are loaded into one environment", () => {
  const names = fs
    .readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".R"))
    .flatMap((file) => fs.readFileSync(path.join(folder, file), "utf8").match(/^[\w.$]+(?= <- )/gm))
    .filter(Boolean);
  assert.ok(names.includes("open_journal"));
  assert.deepEqual(
    names.filter((name, index) => names.indexOf(name) !== index),
    [],
  );
});
