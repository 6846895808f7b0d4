import assert from "node:assert/strict";
import fs from "node:fs";
import { before, describe, it } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";

const text = [
  chunk("r setup, message=FALSE", "library(dplyr); library(ggplot2)", 'source("R/model.R")'),
  "Some prose.\n",
  chunk(
    "r widget",
    'script <- htmltools::htmlDependency("count", "1", normalizePath("lib"), script = "count.js")',
    'htmlwidgets::createWidget("count", list(step = htmlwidgets::JS("n => n + 1")),',
    '  package = "htmltools", height = 40, dependencies = list(script))',
  ),
  chunk("r picture, fig.height=2", 'ggplot(cars, aes(speed, dist)) + geom_smooth(method = "lm")'),
  chunk(
    "r bar",
    "bar <- txtProgressBar(0, 60, style = 3, width = 30)",
    'for (i in 1:60) { setTxtProgressBar(bar, i); while (i == 30 && file.exists("wait")) Sys.sleep(0.1) }',
  ),
  chunk("r model", "cars %>% summarise(slope = slope(speed, dist))"),
].join("\n");
const lineOf = (start) => text.split("\n").findIndex((line) => line.startsWith(start)) + 1;

describe("results", () => {
  const project = makeProject({
    "results.Rmd": text,
    wait: "",
    "R/model.R": "slope <- function(x, y) {\n  fit <- lm(y ~ x + weight)\n  coef(fit)[2]\n}\n",
    "lib/count.js": `HTMLWidgets.widget({ name: "count", type: "output", factory: (element) => ({
      renderValue({ step }) {
        let n = 0;
        element.textContent = "Origin " + origin;
        element.addEventListener("click", () => (element.textContent = "Clicks " + (n = step(n))));
      } }) });`,
  });
  let page, user;
  const widget = () => user.frame().frameLocator(".preview-widget iframe");
  const isAtScript = async () => {
    await page.locator('.editor-group-container.active [data-uri$="/model.R"]').waitFor();
    await user.status("Ln 2,").waitFor();
  };

  before(async () => {
    ({ page, user } = await openInSharedEditor(project.root, {
      "editor.quickSuggestions": { other: "off" },
      "selvage.lenses": false,
    }));
    await user.open("results.Rmd");
    await user.command("Selvage: Run all");
  });

  it("keeps a progress bar on one line, and stops at Esc once nothing else wants the key", async () => {
    const live = user.chunk("bar", "running").locator(".preview-live", { hasText: "50%" });
    // Some versions of evaluate end the line after the statement that makes the bar.
    assert.match((await live.innerText()).trim(), /^(\| +\| +0%\n *)?\|=+ +\| +50%$/);
    await user.goToLine(lineOf("Some prose"));
    await page.keyboard.press("ControlOrMeta+f");
    const find = page.locator(".find-widget.visible");
    await find.waitFor();
    await user.goToLine(lineOf("Some prose"));
    // The notification of a long run may take one press, and a tooltip another.
    for (let press = 0; press < 4 && (await find.isVisible()); press++) {
      await page.keyboard.press("Escape");
      await find.waitFor({ state: "detached", timeout: 1500 }).catch(() => {});
    }
    assert.ok(!(await find.isVisible()));
    assert.ok(await live.isVisible());
    await page.keyboard.press("Escape");
    await user.chunk("bar", "failed").getByText("Interrupted").waitFor();
  });

  it("runs a widget in a sandbox, and keeps its state through edits", async () => {
    await widget().getByText("Origin null").click();
    await user.tab("results.Rmd").click();
    await user.goToLine(lineOf("Some prose"));
    await page.keyboard.type("# New\n\nTyped. ");
    await user.frame().getByText("Typed. Some prose.").waitFor();
    await user.goToLine(lineOf("script <-") + 2);
    await page.keyboard.type("edited <- 1; ");
    const stale = user.chunk("widget", "stale");
    await stale.locator(".preview-code", { hasText: "edited <- 1" }).waitFor();
    assert.equal(await stale.locator("pre:visible").count(), 1);
    await widget().getByText("Clicks 1").click();
    await widget().getByText("Clicks 2").waitFor();
  });

  it("links an error's calls in the preview, the hover, Problems and the notebook view", async () => {
    fs.rmSync(project.path("wait"));
    await user.command("Selvage: Run all");
    await user.chunk("model", "failed").locator(".preview-calls").getByText("R/model.R:2").click();
    await isAtScript();

    await user.tab("results.Rmd").click();
    await user.goToLine(lineOf("cars %>%") + 3);
    const hover = await user.hover("innermost first");
    await hover.getByRole("link", { name: "R/model.R:2" }).click();
    await isAtScript();

    await user.command("Problems: Focus on Problems View");
    await page.locator(".markers-panel").getByText("slope(speed, dist)", { exact: true }).waitFor();
    await user.command("View: Toggle Panel Visibility");

    await user.tab("Preview results.Rmd").click({ button: "middle" });
    await user.tab("results.Rmd").click();
    await user.command("Selvage: Open as notebook");
    const size = page.viewportSize();
    await page.setViewportSize({ width: 1300, height: 1600 });
    const link = user
      .frame()
      .locator(".selvage-calls")
      .getByRole("button", { name: "R/model.R:2" });
    await link.waitFor();
    await link.click();
    await isAtScript();
    if (size) await page.setViewportSize(size);
  });
});
