import assert from "node:assert/strict";
import { it } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";

const text = [
  chunk("r setup", 'source("R/dose.R")', "dose.table <- data.frame(mg = c(5, 10, 20))"),
  chunk("r scaled", "weight <- 70", "per_kg(dose.table$mg, weight)", 'per_kg("ten", weight)'),
].join("\n");
const script = "per_kg <- function(mg, kg) {\n  ratio <- mg / kg\n  round(ratio, 2)\n}\n";

it("debugs a chunk from the text and from the notebook view", async () => {
  const project = makeProject({ "doses.Rmd": text, "R/dose.R": script });
  const { page, user } = await openInSharedEditor(project.root, {
    "selvage.openPreviewOnRun": false,
  });
  const frame = (name, line) =>
    page.locator(".debug-call-stack .stack-frame", { hasText: RegExp(`${name}${line}:1`) });
  const variable = (text) => page.locator(".debug-variables .expression", { hasText: text });
  const press = (name) => page.locator(".debug-toolbar").getByRole("button", { name }).click();
  const ended = () => page.locator(".debug-toolbar").waitFor({ state: "hidden" });

  // VS Code unfolds the variables only if their view was there before the stop.
  await user.command("View: Show Run and Debug");
  await user.open("R/dose.R");
  await user.goToLine(3);
  await user.command("Debug: Toggle Breakpoint");
  await user.open("doses.Rmd");
  await user.goToLine(8);
  await user.command("Debug: Toggle Breakpoint");
  await user.command("Selvage: Debug chunk");
  await frame("doses.Rmd", 8).waitFor();
  await variable("data.frame 3 × 1").waitFor();
  await press(/^Continue/);
  await frame("dose.R", 3).waitFor();
  await variable(/ratio.*numeric \[3\]/).waitFor();
  await press(/^Continue/);
  await page.locator(".exception-widget", { hasText: "non-numeric argument" }).waitFor();
  await page.locator(".repl").getByText("[1] 0.07 0.14 0.29").waitFor();
  await press(/^Stop/);
  await ended();

  await user.command("View: Close All Editors");
  await user.open("doses.Rmd");
  await page.getByRole("button", { name: /^Open as notebook/i }).click();
  await page.locator(".notebookOverlay .view-line", { hasText: "<- 70" }).first().click();
  await page.keyboard.press("F9");
  await user.command("Selvage: Debug chunk");
  await frame("doses.Rmd", 1).waitFor();
  await press(/^Step Over/);
  await frame("doses.Rmd", 2).waitFor();
  await variable(/weight.*70/).waitFor();
  await page.locator(".notebookOverlay .debug-top-stack-frame-line").waitFor();
  await press(/^Stop/);
  await ended();
  await user.command("Remove All Breakpoints");
  await user.command("View: Toggle Panel Visibility");
  assert.equal(project.read("doses.Rmd"), text);
});
