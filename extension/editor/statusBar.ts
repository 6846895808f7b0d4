import * as vscode from "vscode";
import { describeError } from "../../server/base/errors";
import { findR } from "../kernels/findR";
import { describeRuntime, type Runtime } from "../kernels/kernel";
import type { Notebooks } from "./notebooks";
import { chosenR } from "./rSetting";
import { throttle } from "./throttle";

interface Status {
  text: string;
  tooltip: string;
  isError?: boolean;
}

/** Shows which R the active notebook uses, whether anything runs, and a cache that fails. */
export function registerStatusBar(notebooks: Notebooks): vscode.Disposable {
  const { Right } = vscode.StatusBarAlignment;
  const runtimeItem = vscode.window.createStatusBarItem("runtime", Right, 101);
  runtimeItem.name = "Selvage: R in use";
  const busyItem = vscode.window.createStatusBarItem("busy", Right, 102);
  busyItem.name = "Selvage: running";
  busyItem.command = "selvage.interrupt";
  busyItem.tooltip = "Click to interrupt";
  const cacheItem = vscode.window.createStatusBarItem("cache", Right, 100);
  cacheItem.name = "Selvage: cache";
  cacheItem.text = "$(warning) Results not stored";
  cacheItem.backgroundColor = new vscode.ThemeColor("statusBarItem.warningBackground");

  const update = throttle(30, () => {
    const uri = notebooks.activeUri;
    const active = notebooks.find(uri);
    const busy = active?.session.busy ? active : notebooks.all.find(({ session }) => session.busy);
    void vscode.commands.executeCommand("setContext", "selvage.busy", busy !== undefined);
    if (busy) {
      const block = busy.session.views().find(({ state }) => state === "running")?.block;
      busyItem.text =
        `$(loading~spin) Running ${block?.kind === "chunk" ? block.label : ""}`.trim();
      busyItem.show();
    } else busyItem.hide();

    const trouble = active?.session.cacheTrouble;
    cacheItem.tooltip = trouble && `The cache could not be written: ${trouble}`;
    if (trouble) cacheItem.show();
    else cacheItem.hide();

    if (!uri) return runtimeItem.hide();
    const { text, tooltip, isError } = describeStatus(uri, active?.session.runtime);
    runtimeItem.text = text;
    runtimeItem.tooltip = tooltip;
    runtimeItem.command = vscode.workspace.isTrusted ? "selvage.selectR" : "workbench.trust.manage";
    runtimeItem.backgroundColor = isError
      ? new vscode.ThemeColor("statusBarItem.errorBackground")
      : undefined;
    runtimeItem.show();
  });
  update.request();
  return vscode.Disposable.from(
    update,
    runtimeItem,
    busyItem,
    cacheItem,
    notebooks.onDidChange(update.request),
    vscode.window.onDidChangeActiveTextEditor(update.request),
    vscode.workspace.onDidChangeConfiguration(update.request),
    vscode.workspace.onDidGrantWorkspaceTrust(update.request),
  );
}

function describeStatus(uri: vscode.Uri, runtime: Runtime | undefined): Status {
  if (!vscode.workspace.isTrusted) {
    return { text: "$(shield) R: off", tooltip: "Selvage runs nothing in Restricted Mode." };
  }
  const tooltip = (executable: string): string =>
    `Selvage runs R chunks with ${executable === "embedded" ? "the embedded R" : executable}. Click to choose another.`;
  if (runtime?.r) return { text: describeRuntime(runtime), tooltip: tooltip(runtime.r.path) };
  try {
    const executable = findR(chosenR(uri)) ?? "embedded";
    const shown = executable.length > 36 ? `…${executable.slice(-35)}` : executable;
    return { text: `R: ${shown}`, tooltip: tooltip(executable) };
  } catch (error) {
    return { text: "$(error) R: not found", tooltip: describeError(error, ""), isError: true };
  }
}
