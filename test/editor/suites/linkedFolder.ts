import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";

test("a folder that is opened through a link keeps its own tabs and their unsaved text", async () => {
  const project = makeProject({
    "real/_workflowr.yml": "seed: 1\n",
    "real/section.R": "## ---- first\nx <- 1\n",
    "real/broken.R": "stop('from the script')\n",
    "real/linked.Rmd":
      chunk("r setup", 'knitr::read_chunk("section.R")') +
      chunk("r first") +
      chunk("r data", 'cat(readLines("d.txt"))') +
      chunk("r last", 'source("broken.R")'),
    "real/d.txt": "old data\n",
  });
  fs.symlinkSync(project.path("real"), project.path("shortcut"), "junction");
  const { page, user } = await openInSharedEditor(project.path("shortcut"));
  const active = (name) =>
    page.locator(`.editor-group-container.active [data-uri$="/shortcut/${name}"]`);

  await user.open("section.R");
  await user.goToLine(2);
  await page.keyboard.insertText('cat("unsaved", 6 * 7)\n');
  await user.open("linked.Rmd");
  await user.command("Selvage: Run all");
  await user.chunk("first", "fresh").getByText("unsaved 42").waitFor();
  await user.chunk("last", "failed").getByText("broken.R:1").first().click();
  await active("broken.R").waitFor();

  await user.open("linked.Rmd");
  await user.goToLine(4);
  const hover = await user.hover(/Up to date.*section\.R:1/s);
  await hover.getByText("section.R:1").first().click();
  await active("section.R").waitFor();
  assert.equal(await user.tab("section.R").count(), 1);

  project.write("real/d.txt", "new data\n");
  await user.chunk("data", "stale").waitFor();
});
