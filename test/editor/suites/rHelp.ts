import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";

test("R code has completion, signatures, help, source and Install, in the text and in cells", async () => {
  const project = makeProject({
    "write.Rmd": chunk("r", "library(dplyr)", "means <- 1", "mutate(cars)", "library(absent)", ""),
    // An empty repository keeps the install off the network.
    ".Rprofile": 'options(repos = paste0("file://", getwd()))\n',
    "src/contrib/PACKAGES": "",
  });
  const { page, user } = await openInSharedEditor(project.root);
  const { keyboard } = page;
  const suggested = (text) =>
    page.locator(".suggest-widget:visible .monaco-list-row.focused", { hasText: text }).waitFor();
  const hinted = (text) =>
    page.locator(".parameter-hints-widget:visible .parameter.active", { hasText: text }).waitFor();
  const line = (text) => page.locator(".view-line:visible", { hasText: text }).first();

  await user.open("write.Rmd");
  await user.goToLine(4);
  await user.hover(/Create, modify, and delete columns/);
  await keyboard.press("Escape");
  await keyboard.press("F1");
  const help = user.frame();
  await help.getByRole("heading", { name: "Create, modify, and delete columns" }).waitFor();
  await help.getByRole("link", { name: "arrange" }).first().click();
  await help.getByRole("heading", { name: /rows.*column values/ }).waitFor();
  await help.getByRole("button", { name: "Back" }).click();
  await help.getByRole("heading", { name: "Create, modify, and delete columns" }).waitFor();
  await page.locator(".tab", { hasText: "Help: mutate" }).click({ button: "middle" });

  await line("means").click();
  await user.goToLine(4);
  await keyboard.press("F12");
  await line("UseMethod").waitFor();
  await keyboard.type("x");
  await page
    .getByText(/read-only editor/)
    .first()
    .waitFor();
  await user.open("write.Rmd");

  await user.goToLine(6);
  await keyboard.type("x |> mean", { delay: 40 });
  await suggested("base");
  await keyboard.press("Enter");
  await keyboard.type("(0.1, ", { delay: 40 });
  await hinted("na.rm");
  assert.match(await line("x |> mean").innerText(), /mean\(0\.1/);
  await keyboard.press("Escape");
  await user.command("File: Save");

  await page.getByRole("button", { name: /^Open as notebook/i }).click();
  const cell = (text) => page.locator(".notebookOverlay .view-line", { hasText: text }).first();
  await cell("means").click();
  await keyboard.press("End");
  await keyboard.type("; slice_he", { delay: 40 });
  await suggested("slice_head");
  await keyboard.press("Enter");
  await keyboard.type("(");
  await hinted(".data");
  await keyboard.press("Escape");
  await cell("absent").getByText("absent").click();
  await keyboard.press("Control+.");
  await page.locator(".action-widget").getByText("Install absent").waitFor();
  await keyboard.press("Enter");
  await page.locator(".terminal-wrapper:visible").waitFor();
  await page.locator(".part.panel .codicon-panel-close").click();
});
