import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { assetPath } from "../../../server/base/assets";
import { readHelpLink } from "../../packages/help";
import type { FromHelpPanel, ToHelpPanel } from "./messages";
import { packageReader } from "./reader";

export interface HelpTopic {
  topic: string;
  /** Where to look first. */
  package?: string;
  /** The notebook or script whose R is meant. */
  uri: vscode.Uri;
}

type Visit = HelpTopic & Pick<ToHelpPanel, "page" | "failure">;

let current: HelpPanel | undefined;

/** Shows a topic in the one help panel, which also tells of any failure. The focus stays where it is. */
export function showHelp(topic: HelpTopic): Promise<void> {
  return (current ??= new HelpPanel()).open(topic);
}

class HelpPanel {
  private readonly panel = createPanel();
  private visits: Visit[] = [];
  private place = -1;

  constructor() {
    this.panel.onDidDispose(() => (current = undefined));
    this.panel.webview.onDidReceiveMessage((message: FromHelpPanel) => this.receive(message));
  }

  async open(topic: HelpTopic): Promise<void> {
    const visit: Visit = { ...topic };
    this.visits = [...this.visits.slice(0, ++this.place), visit];
    if (!this.panel.visible) this.panel.reveal(undefined, true);
    this.show();
    try {
      visit.page = await packageReader().help(topic.uri.fsPath, topic.topic, topic.package);
    } catch (error) {
      visit.failure = (error as Error).message;
    }
    if (current === this && this.visits[this.place] === visit) this.show();
  }

  private async receive(message: FromHelpPanel): Promise<void> {
    const { uri } = this.visits[this.place]!;
    if (message.kind === "ready") return this.show();
    if (message.kind === "topic")
      return this.open({ topic: message.topic, package: message.package, uri });
    if (message.kind === "move") {
      if (this.visits[this.place + message.by]) this.place += message.by;
      return this.show();
    }
    const link = readHelpLink(message.href);
    if (!link) void vscode.window.showInformationMessage("This link works only in R's own help.");
    else if ("address" in link) await vscode.env.openExternal(vscode.Uri.parse(link.address));
    else await this.open({ ...link, uri });
  }

  private show(): void {
    const { topic, page, failure } = this.visits[this.place]!;
    this.panel.title = `Help: ${topic}`;
    const [canGoBack, canGoForward] = [this.place > 0, this.place < this.visits.length - 1];
    const message: ToHelpPanel = { topic, page, failure, canGoBack, canGoForward };
    void this.panel.webview.postMessage(message);
  }
}

/** It can run only its own script, and load nothing from the network. */
function createPanel(): vscode.WebviewPanel {
  const media = vscode.Uri.file(assetPath("media"));
  const panel = vscode.window.createWebviewPanel(
    "selvage.help",
    "Help",
    { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
    { enableScripts: true, enableFindWidget: true, localResourceRoots: [media] },
  );
  const [style, script] = ["help.css", "help.js"].map((name) =>
    panel.webview.asWebviewUri(vscode.Uri.joinPath(media, name)).toString(),
  );
  const nonce = randomUUID();
  const policy = `default-src 'none'; base-uri 'none'; style-src ${panel.webview.cspSource}; script-src 'nonce-${nonce}'`;
  panel.webview.html = `<!doctype html><html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}"><link rel="stylesheet" href="${style}">
</head><body><script nonce="${nonce}" src="${script}"></script></body></html>`;
  return panel;
}
