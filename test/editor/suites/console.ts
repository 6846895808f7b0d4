import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";

test("a console opens at a chunk, says when it is stale, and gives its last statement back", async () => {
  const text = (dose) =>
    "---\noutput: absentpackage::article\n---\n\n" +
    `${chunk("r first", `dose <- ${dose}`)}\n${chunk("r second", "dose <- 0")}`;
  const project = makeProject({ "poke.Rmd": text(21), "poke.R": "dose +\n  1000\n" });
  const settings = { "terminal.integrated.gpuAcceleration": "off", "files.autoSave": "off" };
  const { user, page } = await openInSharedEditor(project.root, settings);
  const shown = (text) => page.locator(".xterm-rows:visible", { hasText: text }).waitFor();
  const type = async (code) => {
    await page.locator(".xterm:visible").click();
    await page.keyboard.type(`${code}\n`);
  };
  await user.open("poke.Rmd");
  await user.goToLine(6);
  await user.command("Selvage: Open console here");
  await shown("after chunk first");
  await type("dose * 2");
  await shown("[1] 42");

  project.write("poke.Rmd", text(50));
  await user.status("Console is stale").click();
  await user.status("Console is stale").waitFor({ state: "detached" });
  await user.open("poke.R");
  await user.goToLine(1);
  await page.keyboard.press("Control+Enter");
  await shown("[1] 1050");
  await type("?median");
  await user.tab("Help: median").waitFor();
  await type("dose |> sqrt() |> round()");
  await shown("[1] 7");
  await user.command("Selvage: Add last console statement as a chunk");
  await page.locator(".view-line", { hasText: "sqrt()" }).waitFor();
  await user.command("File: Save");
  const added = `dose <- 50\n\`\`\`\n\n${chunk("r", "dose |> sqrt() |> round()")}\n\`\`\`{r second}`;
  for (let tries = 0; tries < 100 && !project.read("poke.Rmd").includes(added); tries++)
    await page.waitForTimeout(100);
  assert.ok(project.read("poke.Rmd").includes(added), project.read("poke.Rmd"));
  await user.command("Terminal: Kill All Terminals");

  // What a build cannot honour goes to Problems.
  await user.command("Selvage: Build project");
  await user.notification("needs the R package absentpackage").getByText("Show Problems").click();
  await page
    .locator(".markers-panel")
    .getByText(/absentpackage::article needs/)
    .waitFor();
  await user.command("View: Toggle Panel Visibility");
});
