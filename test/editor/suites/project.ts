import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { before, describe, it } from "node:test";
import { until } from "../../support/processes";
import { chunk } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";
import { makeSite } from "../../support/site";
import { imageWidth } from "../../support/workbench";

describe("the panel, the Notebooks view and the project's commands", () => {
  const project = makeSite({
    "analysis/a.Rmd":
      "---\nparams:\n  n: 1\n---\n" +
      chunk("r total", 'source("f.R")', "params$n * size", "plot(size)"),
    "f.R": "size <- 11\n",
    "_variants.yml": "analysis/a.Rmd:\n  variants:\n    two: { n: 2 }\n",
  });
  let editor, page, user, panel;
  const check = (text) => panel.locator(".check > summary", { hasText: text });
  const listed = (text) => page.locator(".sidebar .monaco-list-row", { hasText: text });

  before(async () => {
    const publishing = project.selvage([
      "publish",
      "analysis/a.Rmd",
      "-m",
      "<b>First</b>",
      "--tag",
      "submitted-1",
    ]);
    editor = await openInSharedEditor(project.root, { "selvage.openPreviewOnRun": false });
    ({ page, user } = editor);
    await publishing;
    panel = user.frame();
    await user.open("analysis/a.Rmd");
    await user.command("Selvage: Show reproducibility");
    await page.getByRole("tab", { name: "Selvage" }).click();
  });

  it("follows edits, runs and git, and offers a fix", async () => {
    await panel.getByText("10 passed").waitFor();
    await panel.getByText("<b>First</b>").first().waitFor();
    await listed(/^a.Rmd\s*published/).waitFor();
    project.write("f.R", "size <- 12\n");
    await listed("outdated: f.R changed").waitFor();
    await check(/Scripts and data.*not run yet/).click();
    await panel.getByRole("button", { name: "Run all" }).click();
    await check("1 file not committed").waitFor();
    project.git("commit", "--quiet", "-m", "Grow", "f.R");
    await check("3 committed").waitFor();
    await panel.getByText("Grow").waitFor();
  });

  it("opens a past source, diff, page and comparison", async () => {
    await panel
      .getByRole("button", { name: /^Source: f.R/ })
      .last()
      .click();
    await page.locator(".view-line", { hasText: /size.<-.11/ }).waitFor();
    await panel
      .getByRole("button", { name: /^Diff: f.R/ })
      .first()
      .click();
    await page.locator(".monaco-diff-editor .view-line", { hasText: /size.<-.12/ }).waitFor();
    await panel.getByRole("button", { name: /^Page: docs/ }).click();
    await user.frame(1).getByText("[1] 11").waitFor();
    assert.ok((await imageWidth(user.frame(1).locator("article img"))) > 300);
    await user.tab("a.html at").click({ button: "middle" });
    await panel.getByRole("button", { name: /^Compare: docs/ }).click();
    await user.frame(1).locator("ins", { hasText: "[1] 12" }).waitFor();
    assert.equal(await user.frame(1).locator(".selvage-pair img").count(), 2);
    await user.tab("Compare a.Rmd").click({ button: "middle" });
  });

  it("verifies the page, and publishes what is outdated", async () => {
    await panel.getByRole("button", { name: "Verify" }).click();
    await panel.getByText(/^Reproduced from/).waitFor();
    await user.command("Selvage: Publish all outdated");
    await user.answer("Publish a.Rmd", "Again");
    await user.pick("Use the cache");
    await page
      .locator(".monaco-dialog-box", { hasText: "docs/a.html" })
      .getByRole("button", { name: "Commit", exact: true })
      .click();
    await listed(/^a.Rmd\s*published/).waitFor();
    assert.match(project.git("show", "HEAD:docs/a.html"), /cached results used[^]*\[1\] 12/);
  });

  it("switches variants, builds the project and exports", async () => {
    await user.open("analysis/a.Rmd");
    await user.status("Defaults").click();
    await user.pick("two");
    await user.status(/^\s*two/).waitFor();
    await user.command("Selvage: Build project");
    await user.notification("Built 1 page; 1 up to date").waitFor();
    await user.mark("```", /\[1\] 24/);
    await user.command("Selvage: Export to Word");
    await until(() => project.exists("analysis/a--two.docx"));
    await user.command("Selvage: Bundle as zip");
    await until(() => project.exists("analysis/a--two.zip"));
    await user.command("Selvage: Tangle to R script");
    await page.locator(".view-line", { hasText: /list\(n.=.2L\)/ }).waitFor();
  });

  it("starts the language server again after a kill", async () => {
    const servers = () =>
      execFileSync("ps", ["-Aww", "-o", "pid=,args="], { encoding: "utf8" })
        .split("\n")
        .filter((line) => line.includes(editor.profile) && line.includes("dist/server.js"))
        .map((line) => parseInt(line));
    const [first] = servers();
    process.kill(first, "SIGKILL");
    await until(() => servers().some((pid) => pid !== first));
    await user.open("analysis/a.Rmd");
    await user.goToLine(7);
    await page.keyboard.insertText(")");
    await page.locator(".squiggly-error").first().waitFor();
  });
});
