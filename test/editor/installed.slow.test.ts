import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { startEditor } from "../support/editorHost";
import { until } from "../support/processes";
import { chunk, makeProject } from "../support/project";
import { exampleProject, imageWidth, workbench } from "../support/workbench";

const trouble = [
  '<img src="x" onerror="document.body.dataset.ran = 1"><script>document.body.dataset.ran = 1</script>',
  "",
  "![dot](dot.svg)",
  "",
  chunk("r broken", 'stop("no such sample")'),
  chunk("r endless", 'cat("start", "ed\\n", sep = "")', "repeat Sys.sleep(0.05)"),
].join("\n");

describe("the installed extension", () => {
  const project = exampleProject({
    "analysis/trouble.Rmd": trouble,
    "analysis/dot.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="12" height="12"/>',
  });
  const home = makeProject({ gitconfig: "[user]\nname = Test\nemail = test@example.org\n" });
  let editor, page, user;

  before(async () => {
    editor = await startEditor({
      folder: project.root,
      plain: true,
      env: { SELVAGE_R: "", GIT_CONFIG_GLOBAL: home.path("gitconfig") },
      settings: { "files.autoSave": "off" },
    });
    page = editor.page;
    user = workbench(page);
  });
  after(() => editor?.close());

  async function seeResults() {
    await user.chunk("rank-means", "fresh").getByText("4.666667").waitFor();
    assert.ok((await imageWidth(user.chunk("before-after", "fresh").locator("img"))) > 300);
  }

  async function publish(message, dialogButton?) {
    await user.command("Selvage: Publish notebook");
    await user.answer("Publish normalise.Rmd", message);
    await user.pick(/^Run afresh$/);
    if (dialogButton) {
      await page.getByRole("button", { name: dialogButton }).click();
    }
    await user.answer("What else should be committed?", "");
    await page.getByRole("button", { name: "Commit", exact: true }).click();
    await user.notification(/Published normalise|Could not/).waitFor();
    assert.match(await user.notification(/Published|Could not/).innerText(), /in commit/);
    assert.deepEqual(project.git("log", "-2", "--format=%s").split("\n"), ["Build site.", message]);
    assert.match(project.git("show", "HEAD:docs/normalise.html"), /4\.666667/);
    assert.match(project.git("ls-files", "docs/figure/normalise.Rmd"), /before-after-1\.png/);
  }

  it("runs the example on the machine's R, and leaves the focus in the text", async () => {
    await user.open("analysis/normalise.Rmd");
    await user.status(/R: .*R/).waitFor();
    await user.lens("Run all").click();
    await seeResults();
    await user.status(/R [\d.]+, knitr/).waitFor();
    assert.match(
      await page.locator(".editor-group-container.active .tab.active").innerText(),
      /^normalise/,
    );
  });

  it("offers git init, publishes, and shows the page", async () => {
    await publish("Add the normalisation", "Run git init");
    assert.match(project.git("show", "--name-only", "HEAD~"), /code\/shared\.R/);
    await user.notification("Published").getByRole("button", { name: "View page" }).click();
    await user.tab("normalise.html").waitFor();
    await user.frame(1).locator(".selvage-footer").waitFor();
    assert.ok((await imageWidth(user.frame(1).locator("img").first())) > 300);
    await user.command("View: Close All Editors");
  });

  it("runs and publishes unsaved text on the embedded R", async () => {
    await user.open("analysis/normalise.Rmd");
    await user.status(/R: |knitr/).click();
    await user.pick("Embedded R");
    await user.status("R: embedded").waitFor();
    await user.goToLine(4);
    await page.keyboard.insertText("\nThe answer is `r 6 * 7`.\n");
    await page.keyboard.press("Control+Alt+R");
    await seeResults();
    await user.frame().getByText("The answer is 42.").waitFor();
    await user.status(/R [\d.]+ \(embedded\)/).waitFor();
    await publish("Give the answer");
    assert.match(project.git("show", "HEAD:docs/normalise.html"), /The answer is 42/);
  });

  it("marks output as stale when its code is edited", async () => {
    const lines = project.read("analysis/normalise.Rmd").split("\n");
    await user.goToLine(lines.indexOf("means") + 1);
    await page.keyboard.insertText("2 * ");
    await user.chunk("rank-means", "stale").locator(".preview-old").getByText("4.666667").waitFor();
    await user.command("File: Revert File");
    await user.chunk("rank-means", "fresh").waitFor();
  });

  it("shows the results of the R that is chosen", async () => {
    await user.status("(embedded)").click();
    await user.pick("Automatic");
    await user.frame().getByText("r 6 * 7").waitFor();
    await user.command("Selvage: Run stale");
    await user.frame().getByText("The answer is 42.").waitFor();
    await seeResults();
  });

  it("shows cached results on reopening, without starting R", async () => {
    await user.command("View: Close All Editors");
    // A notebook outlives its tab by a moment, in case the tab is only moving.
    await page.waitForTimeout(2000);
    await user.open("analysis/normalise.Rmd");
    await user.command("Selvage: Show preview");
    await seeResults();
    await user.status(/R: .*R/).waitFor();
  });

  it("asks to save a script that R reads from the disk", async () => {
    await user.open("R/normalise.R");
    await page.keyboard.insertText("# unsaved\n");
    await user.open("analysis/normalise.Rmd");
    await user.command("Selvage: Run all");
    await page.getByRole("button", { name: "Save and run" }).click();
    await until(() => project.read("R/normalise.R").includes("# unsaved"));
    await user.chunk("before-after", "fresh").waitFor();
    await user.command("View: Close All Editors");
  });

  it("links an error to its line, shows local images and runs no script of the text", async () => {
    await user.open("analysis/trouble.Rmd");
    await user.lens("Run all").click();
    await user.notification(/trouble\.Rmd:6: .*no such sample/).waitFor();
    await user.chunk("broken", "failed").getByText("analysis/trouble.Rmd:6").click();
    await user.status("Ln 6,").waitFor();
    assert.equal(await imageWidth(user.frame().getByAltText("dot")), 12);
    assert.equal(await user.frame().locator("body").getAttribute("data-ran"), null);
  });

  it("streams text, and interrupts a chunk that never ends", async () => {
    await user.goToLine(6);
    await page.keyboard.insertText("# ");
    await user.goToLine(10);
    await page.keyboard.press("Control+Shift+Enter");
    await user.chunk("endless", "running").locator(".preview-live").getByText("started").waitFor();
    await user.status("Running endless").click();
    await user.chunk("endless", "failed").getByText("Interrupted").waitFor();
    await user.status("Running").waitFor({ state: "hidden" });
  });
});
