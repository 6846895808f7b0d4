// Runs inside the extension host, with a scratch copy of examples/ as the workspace.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import * as vscode from "vscode";

const { executeCommand } = vscode.commands;
const inWorkspace = (name) => path.join(vscode.workspace.workspaceFolders[0].uri.fsPath, name);
const read = (name) => fs.readFileSync(inWorkspace(name), "utf8");
const chunk = (header, code) => "```{" + header + "}\n" + code + "\n```\n";

async function open(name, text?) {
  if (text !== undefined) fs.writeFileSync(inWorkspace(name), text);
  return vscode.window.showTextDocument(vscode.Uri.file(inWorkspace(name)), { preview: false });
}

async function until(description, condition) {
  const deadline = Date.now() + 60_000;
  while (Date.now() < deadline) {
    const value = await condition();
    if (value) return value;
    await pause(50);
  }
  assert.fail(`Timed out waiting for ${description}`);
}

async function lenses(uri) {
  const found = await executeCommand<vscode.CodeLens[]>("vscode.executeCodeLensProvider", uri);
  return found.map(({ range, command }) => `${range.start.line + 1} ${command.title}`);
}

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

const tests = {
  async "notebooks get their language and lenses, whatever the letter case"() {
    for (const [name, language] of [
      ["upper.RMD", "rmd"],
      ["lower.qmd", "quarto"],
    ]) {
      const { document } = await open(name, "Text\n\n" + chunk("r", 'file.create("opened")'));
      assert.equal(document.languageId, language);
      await until("lenses", async () => (await lenses(document.uri)).length > 0);
      assert.deepEqual(await lenses(document.uri), ["3 Run chunk", "3 Run above", "3 Run all"]);
    }
    assert.equal(fs.existsSync(inWorkspace("opened")), false);
  },

  async "every command of the manifest exists"() {
    const { contributes } = vscode.extensions.getExtension("selvage.selvage").packageJSON;
    const known = await vscode.commands.getCommands();
    for (const { command } of [...contributes.commands, ...contributes.keybindings]) {
      assert.ok(known.includes(command), command);
    }
  },

  async "a setting turns the lenses off"() {
    const { document } = await open("analysis/normalise.Rmd");
    assert.match((await lenses(document.uri)).join(), /Run chunk/);
    const settings = vscode.workspace.getConfiguration("selvage");
    await settings.update("lenses", false, vscode.ConfigurationTarget.Workspace);
    assert.deepEqual(
      (await lenses(document.uri)).filter((title) => /Run/.test(title)),
      [],
    );
    await settings.update("lenses", undefined, vscode.ConfigurationTarget.Workspace);
  },

  async "Run above and Run chunk share a process, which ends with the last tab"() {
    const report = 'cat(x, Sys.getpid(), file = "report")';
    const editor = await open("state.Rmd", chunk("r", "x <- 1") + chunk("r", report));
    await editor.edit((edit) => edit.insert(new vscode.Position(1, 6), "7"));
    editor.selection = new vscode.Selection(4, 0, 4, 0);
    await executeCommand("selvage.runAbove");
    assert.equal(fs.existsSync(inWorkspace("report")), false);
    await executeCommand("selvage.runChunk");
    const [value, pid] = read("report").split(" ").map(Number);
    assert.equal(value, 17, "unsaved text counts");
    assert.ok(isAlive(pid));
    await editor.document.save();
    await executeCommand("workbench.action.closeAllEditors");
    await until("R to end", () => !isAlive(pid));
  },

  async "Run chunk runs what it needs, once, unless told to ignore the cache"() {
    const text = chunk("r", "x <- 2") + chunk("r", "x <- x * 2");
    const { document } = await open("forced.Rmd", text);
    const hover = async () => {
      const position = new vscode.Position(3, 0);
      const [first] = await executeCommand("vscode.executeHoverProvider", document.uri, position);
      return first.contents[0].value;
    };
    const storedRuns = () =>
      fs
        .readdirSync(inWorkspace(".selvage/v1/steps"), { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map((entry) => fs.readFileSync(path.join(entry.parentPath, entry.name), "utf8"));
    assert.match(await hover(), /Never run/);
    await executeCommand("selvage.runChunk", document.uri, 4);
    assert.match(await hover(), /Up to date/);
    const first = storedRuns();
    await executeCommand("selvage.runChunk", document.uri, 4);
    assert.deepEqual(storedRuns(), first);
    await executeCommand("selvage.runChunkIgnoringCache", document.uri, 4);
    assert.notDeepEqual(storedRuns(), first);
  },

  async "an error is a diagnostic in the script that holds the code, until it is mended"() {
    const script = vscode.Uri.file(inWorkspace("steps.R"));
    fs.writeFileSync(script.fsPath, '## ---- step\nx <- 1\nstop("bad step")\n');
    const text = chunk("r", 'knitr::read_chunk("steps.R")') + "```{r step}\n```\n";
    const { document } = await open("failing.Rmd", text);
    await executeCommand("selvage.runAll", document.uri);
    const [diagnostic] = vscode.languages.getDiagnostics(script);
    assert.match(diagnostic.message, /bad step/);
    assert.equal(diagnostic.range.start.line, 2);

    fs.writeFileSync(script.fsPath, "## ---- step\nx <- 1\n");
    await executeCommand("selvage.runAll", document.uri);
    assert.deepEqual(vscode.languages.getDiagnostics(script), []);
  },
};

export async function run(): Promise<void> {
  for (const [name, test] of Object.entries(tests)) {
    try {
      await test();
    } catch (error) {
      throw new Error(`${name}: ${error.stack}`, { cause: error });
    }
    await executeCommand("workbench.action.closeAllEditors");
  }
}
