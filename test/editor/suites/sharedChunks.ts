import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { openInSharedEditor } from "../../support/sharedEditor";
import { exampleProject } from "../../support/workbench";

test("a shared script and its notebooks work as one", async () => {
  const project = exampleProject();
  project.initGit();
  project.git("add", ".");
  project.git("commit", "--message=Add the example $(bug) <b>*x*</b>");
  const { page, user } = await openInSharedEditor(project.root);

  // The script alone starts the server.
  await user.open("code/shared.R");
  await user.lens("Used by 2 notebooks").click();
  await page.locator(".peekview-widget").getByText("compare.Rmd").first().waitFor();
  await page.keyboard.press("Escape");
  await user.goToLine(4);
  await page.keyboard.insertText('cat("unsaved", 6 * 7)\n');

  await user.open("analysis/normalise.Rmd");
  const lines = project.read("analysis/normalise.Rmd").split("\n");
  const header = lines.findIndex((line) => line.includes("{r load-data")) + 1;
  await user.goToLine(header);
  // Provenance stands above the server's hover, which shows the code.
  await user.hover(/Never run.*shared\.R:3 · uncommitted.*Test, .*unsaved.*6/s);
  await page.keyboard.press("Escape");
  await user.command("Go to Definition");
  await user.status("Ln 3,").waitFor();

  await user.open("analysis/normalise.Rmd");
  await user.goToLine(header);
  await user.command("Selvage: Run chunk");
  await user.chunk("load-data", "fresh").getByText("unsaved 42").waitFor();
  await user.lens(`Code from ${path.basename(project.root)}/code/shared.R:3`).click();
  await page.locator('.editor-group-container.active [data-uri$="/shared.R"]').waitFor();
  assert.doesNotMatch(project.read("code/shared.R"), /unsaved/);

  await user.command("File: Revert File");
  await user.open("analysis/normalise.Rmd");
  await user.command("Selvage: Run all");
  await user.chunk("before-after", "fresh").waitFor();
  await user.status("Running").waitFor({ state: "hidden" });
  await user.goToLine(lines.indexOf("```{r rank-means}") + 1);
  let hover = await user.hover(/Up to date.*Test, .*seed \d+.*raw.* from load-data/s);
  assert.match((await hover.innerText()).replace("\u200b", ""), /\$\(bug\) <b>\*x\*<\/b>/);
  await hover.getByText("load-data").click();
  await user.status(`Ln ${header},`).waitFor();

  project.write("data/expression.csv", project.read("data/expression.csv") + "extra,1,2,3\n");
  await user.chunk("load-data", "stale").waitFor();
  await user.hover(/Stale · data\/expression\.csv changed.*Used\sby.*rank-means/s);
  await page.keyboard.press("Escape");

  // A build in a terminal, of an open notebook and of one that was never opened.
  const build = await project.selvage(["build", "analysis/normalise.Rmd", "analysis/compare.Rmd"]);
  assert.equal(build.code, 0, build.stderr);
  await user.chunk("before-after", "fresh").waitFor();
  await user.open("code/shared.R");
  await user.goToLine(3);
  hover = await user.hover(/Up to date in analysis\/normalise.*Up to date in analysis\/compare/s);
  assert.match(await hover.innerText(), /from the cache/);
  await page.keyboard.press("Escape");

  await user.command("Selvage: Clear cache");
  await user.notification(/freed [\d.]+ [kM]B/).waitFor();
  await user.chunk("before-after", "stale").waitFor();
});
