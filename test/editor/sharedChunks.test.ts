import assert from "node:assert/strict";
import { test } from "node:test";
import { startEditor } from "../support/editorHost";
import { exampleProject, workbench } from "../support/workbench";

test("a shared script and its notebooks work as one", async (context) => {
  const project = exampleProject();
  const { page, close } = await startEditor({
    folder: project.root,
    env: { SELVAGE_R: "" },
    settings: { "files.autoSave": "off" },
  });
  context.after(close);
  const user = workbench(page);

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
  await user.command("Show or Focus Hover");
  await page.locator(".monaco-hover:visible", { hasText: /unsaved.*6/ }).waitFor();
  await page.keyboard.press("Escape");
  await user.command("Go to Definition");
  await user.status("Ln 3,").waitFor();

  await user.open("analysis/normalise.Rmd");
  await user.goToLine(header);
  await user.command("Selvage: Run above");
  await user.chunk("setup", "fresh").waitFor();
  await user.command("Selvage: Run chunk");
  await user.chunk("load-data", "fresh").getByText("unsaved 42").waitFor();
  await user.lens("Code from code/shared.R:3").click();
  await page.locator('.editor-group-container.active [data-uri$="/shared.R"]').waitFor();
  assert.doesNotMatch(project.read("code/shared.R"), /unsaved/);
});
