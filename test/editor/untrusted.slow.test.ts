import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { packExtension } from "../../scripts/vsix";
import { startEditor } from "../support/editorHost";
import { until } from "../support/processes";
import { chunk, makeProject } from "../support/project";
import { workbench } from "../support/workbench";

/** Has the R extension's id, language and key, and no code. */
const standIn = {
  publisher: "REditorSupport",
  name: "r",
  version: "0.0.1",
  engines: { vscode: "^1.91.0" },
  extensionKind: ["workspace"],
  contributes: {
    languages: [{ id: "rmd", extensions: [".rmd"] }],
    keybindings: [
      {
        command: "workbench.action.gotoLine",
        key: "ctrl+shift+enter",
        when: "editorLangId == rmd",
      },
    ],
  },
};

// The two subjects share an editor because starting one is slow.
describe("in an untrusted workspace, beside a stand-in for the R extension", () => {
  const project = makeProject({
    "marker.qmd": chunk("r mark", 'file.create("ran")'),
    "shared.Rmd": chunk("r", "1"),
    ".vscode/settings.json": JSON.stringify({ "selvage.r": "./chosen-by-the-workspace" }),
  });
  let editor, page, user;

  before(async () => {
    project.initGit();
    const neighbour = makeProject({
      "package.json": JSON.stringify(standIn),
      LICENSE: "MIT",
      ".vscodeignore": "",
    });
    const vsix = neighbour.path("r.vsix");
    await packExtension(neighbour.root, vsix);
    editor = await startEditor({
      folder: project.root,
      trusted: false,
      plain: true,
      extraVsix: [vsix],
    });
    page = editor.page;
    user = workbench(page);
  });
  after(() => editor?.close());

  it("leaves the neighbour its key, and names its own lenses", async () => {
    await user.open("shared.Rmd");
    await user.lens("Selvage: Run chunk").waitFor();
    await page.keyboard.press("Control+Shift+Enter");
    await page.locator(".quick-input-widget").waitFor();
    await page.keyboard.press("Escape");
  });

  it("refuses to run or publish, and says why", async () => {
    const refusal = user.notification("no code and no git in Restricted Mode");
    await user.open("marker.qmd");
    await user.status("R: off").waitFor();
    // A click is lost if the lens is drawn again under it.
    await until(async () => {
      await user.lens("Run chunk").click();
      return refusal.waitFor({ timeout: 5000 }).then(
        () => true,
        () => false,
      );
    });
    await user.command("Notifications: Clear All Notifications");
    await refusal.waitFor({ state: "hidden" });
    await user.command("Selvage: Publish notebook");
    await refusal.waitFor();
    await user.command("Notifications: Clear All Notifications");
    await refusal.waitFor({ state: "hidden" });
    await user.status("Live: off").click();
    await refusal.waitFor();
    await user.command("Selvage: Show preview");
    await user.chunk("mark", "not-run").waitFor();
    assert.equal(await user.status("Live: off").count(), 1);
    assert.equal(project.exists("ran"), false);
    assert.equal(project.git("rev-list", "--all"), "");
  });

  it("starts no formatter, and leaves formatting to the neighbour in its files", async () => {
    await user.open("shared.Rmd");
    await page.keyboard.press("Control+Shift+I");
    await page
      .getByText(/no formatter for 'rmd'/)
      .first()
      .waitFor();
    await page.keyboard.press("Escape");
    await user.open("marker.qmd");
    await user.command("Format Document");
    await user.notification("no formatter in Restricted Mode").waitFor();
  });

  it("shows provenance without asking git", async () => {
    await user.open("marker.qmd");
    await user.goToLine(1);
    const hover = await user.hover(/Never run.*marker\.qmd:1/s);
    assert.doesNotMatch(await hover.innerText(), /uncommitted/);
    assert.equal(project.exists(".selvage"), false);
  });

  it("ignores the R that the workspace names", async () => {
    await user.command("Selvage: Select R");
    const choices = page.locator(".quick-input-widget");
    await choices.getByText("Embedded R").first().waitFor();
    assert.doesNotMatch(await choices.innerText(), /chosen-by/);
  });
});
