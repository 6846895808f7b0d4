import assert from "node:assert/strict";
import fs from "node:fs";
import { it } from "node:test";
import { makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";
import { imageWidth } from "../../support/workbench";

const chunk = (header, ...code) => ["```{" + header + "}", ...code, "```", ""].join("\r\n");
const text = [
  "---\r\ntitle: Cells\r\n---\r\n",
  chunk("r setup", 'knitr::read_chunk("shared.R"); count <- 25'),
  chunk("r rows"),
  chunk("r picture, fig.height=2", "par(mar = c(2, 2, 0, 0)); plot(seq_len(count))"),
  chunk("r widget", "widget"),
  chunk("r kable", "knitr::kable(head(cars, 2))"),
].join("\n");
const shared = `## ---- rows
script <- htmltools::htmlDependency("fill", "1", normalizePath("lib"), script = "fill.js")
widget <- htmlwidgets::createWidget("fill", list(word = "Origin"), package = "htmltools", height = 30, dependencies = list(script))
data.frame(n = seq_len(count), tag = "<b>")
`;

it("edits, runs and reopens a file as a notebook", async () => {
  const project = makeProject({
    "cells.Rmd": text,
    "shared.R": shared,
    "lib/fill.js": `HTMLWidgets.widget({ name: "fill", type: "output", factory: (element) =>
      ({ renderValue: ({ word }) => (element.textContent = word + " " + origin) }) });`,
  });
  const { page, user: editor } = await openInSharedEditor(project.root);
  const output = editor.frame();
  const saved = () => fs.readFileSync(project.path("cells.Rmd"), "utf8");
  const status = (label) => page.locator(".cell-status-item:visible", { hasText: label }).first();
  const code = (label) => page.locator(".notebookOverlay .view-line", { hasText: label }).first();

  await editor.open("cells.Rmd");
  await page.setViewportSize({ width: 1300, height: 1400 });
  await page.getByRole("button", { name: /^Open as notebook/i }).click();
  await output.getByText("From shared.R:2").waitFor();
  await page.locator(".notebook-toolbar-container").getByText("Run All").click();
  await output.getByText("Rows 1–10 of 25.").waitFor();
  await output.getByRole("button", { name: "Next" }).click();
  await output.getByText("Rows 11–20 of 25.").waitFor();
  assert.ok((await imageWidth(output.getByAltText("Plot"))) > 0);
  await output.frameLocator("[sandbox=allow-scripts]").getByText("Origin null").waitFor();
  await output.frameLocator("[sandbox=allow-same-origin]").getByText("speed").waitFor();
  assert.equal(await page.locator(".tab.dirty").count(), 0);

  await code("read_chunk").click();
  await page.keyboard.press("End");
  await page.keyboard.type("0");
  await output.locator(".selvage-outdated", { hasText: /Stale: .*Rows 11–20/s }).waitFor();
  assert.equal(saved(), text);
  await page.locator(".cell-status-item:visible", { hasText: "Stale" }).nth(4).waitFor();
  await status("Stale").click();
  await page
    .locator(".monaco-hover:visible", { hasText: /Defines.*count/s })
    .first()
    .waitFor();
  await page.keyboard.press("Escape");

  await code("read_chunk").click();
  await page.keyboard.press("End");
  await page.keyboard.type("; unsaved_name <- 1; unsaved_");
  await page.keyboard.press("Control+Space");
  await page.locator(".suggest-widget:visible", { hasText: "unsaved_name" }).waitFor();
  await page.keyboard.press("Enter");
  await page.keyboard.press("F2");
  await page.locator(".rename-box input:visible").fill("renamed");
  await page.keyboard.press("Enter");
  await code(/renamed.<-.1;.renamed/).waitFor();

  await page.keyboard.press("End");
  const loop = '; repeat message("tick")';
  await page.keyboard.insertText(loop);
  await page.keyboard.press("Control+Enter");
  await output.getByText("Earlier output is not shown.").waitFor();
  await page.locator(".notebook-toolbar-container").getByText("Interrupt").click();
  await output.getByText("Interrupted.").waitFor();
  assert.equal(saved(), text);

  await page.mouse.move(800, 300);
  for (let turn = 0; turn < 12; turn++) await page.mouse.wheel(0, 500);
  await status("{r kable}").click();
  await editor.answer("Chunk label and options", "r kable, echo=FALSE");
  await status("{r kable, echo=FALSE}").waitFor();
  await page.getByRole("button", { name: /^Open as text/i }).click();
  await editor.lens("Run all").waitFor();
  const expected = text
    .replace("<- 25", `<- 250; renamed <- 1; renamed${loop}`)
    .replace("r kable", "r kable, echo=FALSE");
  assert.equal(saved(), expected);

  await page.getByRole("button", { name: /^Open as notebook/i }).click();
  await output.locator(".selvage-outdated", { hasText: "of 25." }).waitFor({ state: "attached" });
});
