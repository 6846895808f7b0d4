// Drives the installed selvage.vsix on the example project, and writes docs/images/.
import fs from "node:fs";
import path from "node:path";
import type { Page } from "playwright-core";
import { announce, root, runScript } from "../../scripts/shell";
import { startEditor } from "../support/editorHost";
import { exampleProject, imageWidth, workbench } from "../support/workbench";

const images = path.join(root, "docs", "images");
const notebook = "analysis/normalise.Rmd";

const settings = {
  "breadcrumbs.enabled": false,
  "editor.fontSize": 12,
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "editor.stickyScroll.enabled": false,
  "editor.wordWrap": "on",
  "remote.autoForwardPorts": false,
  "files.autoSave": "off",
  "window.autoDetectColorScheme": true,
  "window.title": "${activeEditorShort}",
};

/** Saves the window, or the `clip` of it, as NAME-light.png and NAME-dark.png. */
async function photograph(page: Page, name: string, clip?): Promise<void> {
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`.monaco-workbench.${colorScheme === "dark" ? "vs-dark" : "vs"}`).waitFor();
    // Webviews and syntax colours follow the theme a moment later, and give no sign of it.
    await page.waitForTimeout(2500);
    const file = path.join(images, `${name}-${colorScheme}.png`);
    await page.screenshot({ path: file, clip });
    announce(`Wrote ${path.relative(root, file)}`);
  }
}

async function tour(page: Page, text: string): Promise<void> {
  const user = workbench(page);
  const lineOf = (start: string): number =>
    text.split("\n").findIndex((line) => line.startsWith(start)) + 1;
  const scrollToHeading = (name: string): Promise<void> =>
    user
      .frame()
      .getByRole("heading", { name })
      .evaluate((heading) => window.scrollBy(0, heading.getBoundingClientRect().top - 16));

  await user.open(notebook);
  await user.command("View: Close Primary Side Bar");
  await user.command("Selvage: Show preview");
  await user.chunk("before-after", "not-run").waitFor();
  await user.command("Selvage: Run all");
  await imageWidth(user.chunk("before-after", "fresh").locator("img"));
  await user.command("Notifications: Clear All Notifications");

  await user.goToLine(lineOf("normalised <-"));
  await page.keyboard.press("End");
  await page.keyboard.type(" / 2");
  await user.chunk("before-after", "stale").waitFor();
  await scrollToHeading("Rank means");
  await photograph(page, "text");

  await user.goToLine(lineOf("```{r before-after"));
  const hover = await user.hover("Stale");
  const { y, width, height } = await hover.boundingBox();
  const clip = { x: 52, y: Math.max(y - 110, 0), width: width + 90, height: height + 220 };
  await photograph(page, "provenance", clip);

  await page.keyboard.press("Escape");
  await user.command("File: Revert File");
  await user.chunk("before-after", "fresh").waitFor();
  await user.command("View: Close Editors in Other Groups");
  await user.command("Selvage: Open as notebook");
  await page.locator(".notebook-editor .code-cell-row").first().waitFor();
  await page.locator('.activitybar [aria-label^="Selvage"]').first().click();
  await page.locator(".sidebar").getByText("normalised").first().waitFor();
  await user.frame().getByText("Samples measured").waitFor();
  await page.mouse.move(800, 400);
  const plotCell = page.locator(".code-cell-row", { hasText: "mfrow" });
  for (let turn = 0; turn < 100; turn++) {
    const box = (await plotCell.count()) ? await plotCell.boundingBox() : null;
    if (box && box.y < 220) break;
    await page.mouse.wheel(0, 100);
    await page.waitForTimeout(250);
  }
  await page.mouse.move(200, 700);
  await photograph(page, "notebook");

  await user.command("Selvage: Open as text");
  await user.command("Selvage: Show reproducibility");
  await user.frame().getByRole("button", { name: "Verify" }).click();
  await user.frame().getByText("Reproduced from").waitFor();
  await user.command("Notifications: Clear All Notifications");
  await photograph(page, "panel");
}

runScript(async () => {
  const project = exampleProject({}, "expression");
  project.initGit();
  project.git("add", ".");
  project.git("commit", "--quiet", "-m", "Add quantile normalisation");
  await project.selvage(["publish", "--tag", "submitted-1"]);
  fs.rmSync(project.path(".selvage"), { recursive: true });
  fs.mkdirSync(images, { recursive: true });
  const { page, close } = await startEditor({ folder: project.root, settings });
  try {
    await tour(page, project.read(notebook));
  } catch (error) {
    await page.screenshot({ path: path.join(root, "test-results", "screenshots-failed.png") });
    throw error;
  } finally {
    await close();
  }
});
