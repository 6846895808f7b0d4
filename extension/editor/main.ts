import * as vscode from "vscode";
import { registerBuildProblems } from "./buildProblems";
import { registerCommands } from "./commands";
import { registerConsole } from "./console/register";
import { registerDebugger } from "./debug/register";
import { viewsFor } from "./console/views";
import { registerDoctor } from "./doctor";
import { registerHelp } from "./help/register";
import { createLanguageClient } from "./languageClient";
import { registerLenses } from "./lenses";
import { registerLooking } from "./looking/register";
import { registerManual } from "./manual";
import { registerKeyContexts } from "./neighbours";
import { Notebooks } from "./notebooks";
import { registerNotebookView } from "./notebookView";
import { registerPreferences } from "./preferences";
import { registerProject } from "./project/register";
import { registerProvenanceHover } from "./provenanceHover";
import { registerStatusBar } from "./statusBar";
import { registerTextView } from "./textView/register";
import { registerViews } from "./views/register";

let shutDown: (() => Promise<unknown>) | undefined;

// Activation starts neither R nor git: commands, hovers and the reading of packages do, and only in
// a trusted workspace.
export function activate(context: vscode.ExtensionContext): void {
  context.subscriptions.push(registerPreferences());
  const notebooks = new Notebooks();
  const client = createLanguageClient();
  shutDown = () => Promise.allSettled([notebooks.dispose(), client.dispose()]);
  const looking = registerLooking(notebooks, context.extensionUri, viewsFor);
  const allViews: Parameters<typeof registerConsole>[1] = (session, uri) => ({
    ...viewsFor(session, uri),
    plot: looking.plotsOf(session),
  });
  context.subscriptions.push(
    looking,
    registerCommands(notebooks),
    // Later lenses are shown first, and those that come and go must not move the others.
    registerTextView(notebooks, context),
    registerLenses(client),
    registerProvenanceHover(notebooks, client),
    registerNotebookView(notebooks, context.extension.id),
    registerHelp(client),
    registerConsole(notebooks, allViews),
    registerDebugger(notebooks, allViews),
    registerDoctor(notebooks, context.extensionUri),
    registerManual(context.extensionUri),
    registerKeyContexts(),
    registerBuildProblems(),
    registerStatusBar(notebooks),
    registerViews(notebooks, context.extensionUri),
    registerProject(notebooks, context.extensionUri),
  );
}

export async function deactivate(): Promise<void> {
  await shutDown?.();
}
