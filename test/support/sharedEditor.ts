// One window for all the suites of a test file. Each gets its own folder of a multi-root workspace.
import path from "node:path";
import { after, afterEach } from "node:test";
import { startEditor, windowSize } from "./editorHost";
import { makeProject, repositoryRoot } from "./project";
import { workbench } from "./workbench";

// VS Code reloads when a workspace's first folder changes, so that one stays.
const anchor = makeProject({ "empty/.keep": "" });
let started: ReturnType<typeof startEditor> | undefined;
after(async () => (await started)?.close());
afterEach(async ({ name, passed }) => {
  const file = path.join(repositoryRoot, "test-results", `${name.replace(/\W+/g, "-")}.png`);
  if (!passed) await (await started)?.page.screenshot({ path: file });
});

/** Closes what the last suite left open, and puts `folder` and `settings` in place of its own. */
export async function openInSharedEditor(folder: string, settings = {}) {
  if (started) {
    const user = workbench((await started).page);
    await user.command("File: Save All Files");
    // Closing a file that is still being saved asks whether to save it.
    await (await started).page.waitForFunction(() => !document.querySelector(".tab.dirty"));
    await user.command("View: Close All Editor Groups");
    await (await started).page.setViewportSize(windowSize);
    await user.command("Notifications: Clear All Notifications");
    await user.command("File: Focus on Files Explorer");
    // The settings go before the folder does, or one such as files.associations would stay in force.
    const { folders } = JSON.parse(anchor.read("tests.code-workspace"));
    const settings = { "window.title": "between suites" };
    anchor.write("tests.code-workspace", JSON.stringify({ folders, settings }));
    await (await started).page.waitForFunction(() => document.title.includes("between suites"));
  }
  const name = path.basename(folder);
  const folders = [{ path: "empty" }, { path: folder }];
  const configure = (settings) =>
    anchor.write("tests.code-workspace", JSON.stringify({ folders, settings }));
  configure({});
  const editor = await (started ??= startEditor({
    folder: anchor.path("tests.code-workspace"),
    plain: true,
    env: { SELVAGE_R: "" },
    settings: { "files.autoSave": "off", "search.quickOpen.includeHistory": false },
  }));
  await editor.page.getByRole("treeitem", { name }).waitFor();
  // VS Code tells extensions of no setting that changes together with the folders.
  configure({ ...settings, "window.title": name });
  await editor.page.waitForFunction((title) => document.title.includes(title), name);
  return { ...editor, user: workbench(editor.page) };
}
