import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";
import { imageWidth } from "../../support/workbench";

const notebook = [
  chunk("r draw", "plot(cars)", "hist(cars$dist, col = 'steelblue')"),
  chunk(
    "r poke, eval=FALSE",
    "head(iris, 3)",
    "plot(dist ~ speed, cars, pch = 19)",
    "stop('<b>no</b> such column')",
  ),
  chunk("r wait, eval=FALSE", "{ cat('working\\n'); Sys.sleep(600) }"),
  chunk("r help, eval=FALSE", "?median"),
].join("\n");

describe("looking around", () => {
  const project = makeProject({ "look.Rmd": notebook });
  let page, user;
  const frame = (selector) =>
    page.locator(`iframe.webview${selector}:visible`).contentFrame().frameLocator("#active-frame");
  const output = () => frame('[src*="webviewView"]');
  const viewer = () => frame(':not([src*="webviewView"])');
  const tool = (name) => viewer().getByRole("button", { name });
  const step = () => page.keyboard.press("Control+Enter");
  async function save(format, file) {
    await tool(`Save as ${format}`).click();
    const dialog = page.locator(".quick-input-widget", { hasText: `Save plot as ${format}` });
    await dialog.getByText(".selvage").waitFor();
    await dialog.getByRole("button", { name: "OK" }).click();
    await user.status(`Saved ${file}`).waitFor();
    return project.read(file);
  }

  before(async () => {
    ({ page, user } = await openInSharedEditor(project.root, {
      "selvage.openPreviewOnRun": false,
      "terminal.integrated.gpuAcceleration": "off",
    }));
  });

  it("keeps each statement's output, and leaves the keys with the text", async () => {
    await user.open("look.Rmd");
    await user.goToLine(7);
    await step();
    await output().getByRole("cell", { name: "setosa" }).first().waitFor();
    await step();
    assert.ok((await imageWidth(output().locator(".plot img"))) > 300);
    await step();
    await output().getByText("look.Rmd:9: <b>no</b> such column").waitFor();
    await step();
    await output().locator("pre", { hasText: "working" }).waitFor();
    await output().getByRole("button", { name: "Interrupt" }).click();
    await output().getByText("Interrupted.").waitFor();
    assert.deepEqual(
      (await output().locator(".code").allInnerTexts()).map((code) => code.slice(0, 4)),
      ["head", "plot", "stop", "{ ca"],
    );
  });

  it("opens plots large, zooms, copies and saves them", async () => {
    await output().locator(".plot").click();
    await viewer().getByText("look.Rmd:8").waitFor();
    assert.match(await save("SVG", "plot.svg"), /<svg.*<path/s);
    await user.open("look.Rmd");
    await user.goToLine(2);
    await user.command("Selvage: Open plot");
    await viewer().getByText("2 of 3").waitFor();
    await tool("Next plot").click();
    await tool("Actual size").click();
    await tool("Zoom in").click();
    await viewer().getByText("125%").waitFor();
    assert.equal((await viewer().locator("main img").boundingBox()).width, 1344 * 1.25);
    await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await tool("Copy the image").click();
    await viewer().getByText("Copied").waitFor();
    const copied = await page.evaluate(async () => (await navigator.clipboard.read())[0].types);
    assert.deepEqual(copied, ["image/png"]);
    await page.context().clearPermissions();
    assert.match(await save("PDF", "draw-2.pdf"), /^%PDF/);
  });

  it("keeps a console's plots after the console has ended", async () => {
    await user.open("look.Rmd");
    await user.goToLine(2);
    await user.command("Selvage: Open console here");
    await page
      .locator(".xterm-rows:visible", { hasText: "after chunk draw" })
      .click({ force: true });
    await page.keyboard.type("plot(1:5)\nabline(h = 2, col = 'red')\n40 + 2\n");
    await page.locator(".xterm-rows:visible", { hasText: "[1] 42" }).waitFor();
    await viewer().getByText("4 of 4").waitFor();
    await user.command("Terminal: Kill All Terminals");
    assert.match(await save("SVG", "console.svg"), /rgb\(100%, ?0%, ?0%\)/);
  });

  it("opens help from a selection, and clears the output", async () => {
    await user.open("look.Rmd");
    await user.goToLine(17);
    await step();
    await user.tab("Help: median").waitFor();
    await output().getByText("Opened the help on median.").waitFor();
    await user.command("Selvage: Clear R output");
    await output().getByText("What each statement gives stays here").waitFor();
    await user.command("View: Toggle Panel Visibility");
  });
});
