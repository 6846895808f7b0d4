// Opens the example project in VS Code with the extension loaded.
import fs from "node:fs";
import path from "node:path";
import { startCodeServer } from "./codeServer";
import { chooseEditor } from "./editorChoice";
import { installEditorHost, isEditorHostInstalled } from "./setup/editorHost";
import { forEditorHost, forExample } from "./setup/requirements";
import { installRequirements } from "./setup/system";
import {
  announce,
  findProgram,
  root,
  run,
  runScript,
  runSibling,
  ScriptError,
  toolsFolder,
  vsixPath,
} from "./shell";

/** A copy of examples/ in a repository of its own, so that Publish never commits to Selvage. */
function prepareExample(): string {
  const folder = path.join(toolsFolder, "example");
  if (!fs.existsSync(folder)) fs.cpSync(path.join(root, "examples"), folder, { recursive: true });
  if (!fs.existsSync(path.join(folder, ".git"))) run("git", ["init", "--quiet"], { cwd: folder });
  return folder;
}

async function openInBrowser(folder: string): Promise<void> {
  if (!isEditorHostInstalled()) installRequirements(forEditorHost);
  installEditorHost();
  await runSibling("package");
  const server = await startCodeServer({
    profile: path.join(toolsFolder, "start-profile"),
    folder,
    extensions: [vsixPath],
    trustAll: true,
  });
  console.log(`\nOpen      ${server.url}\nPassword  ${server.password}\n\nCtrl+C stops it.`);
  await server.ended;
  throw new ScriptError("code-server ended unexpectedly.");
}

runScript(async () => {
  installRequirements(forExample);
  const folder = prepareExample();
  if (chooseEditor() === "code-server" || !findProgram("code")) return openInBrowser(folder);
  await runSibling("build");
  announce(`Opening ${folder}`);
  const notebook = path.join(folder, "analysis/normalise.Rmd");
  run("code", ["--new-window", `--extensionDevelopmentPath=${root}`, folder, notebook]);
});
