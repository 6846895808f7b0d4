// The window's open consoles, and the status bar's word on the one in front.
import path from "node:path";
import * as vscode from "vscode";
import { Console, PATIENCE_MS, type ConsoleViews } from "../../console/console";
import type { Place } from "../../console/place";
import { showFailure } from "../messages";
import { throttle } from "../throttle";
import { ConsoleTerminal } from "./terminal";

export interface ConsoleRequest {
  place: Place;
  views: ConsoleViews;
  /** Runs what is stale above the place, other than chunks that last took longer than this. */
  catchUp(patience: number): Promise<void>;
  /** Absent for a console of a plain script. */
  notebook?: vscode.Uri;
  onClose?(): Promise<void>;
}

export interface OpenConsole extends ConsoleRequest {
  console: Console;
  terminal: ConsoleTerminal;
  isReplaced?: boolean;
}

export class Consoles {
  /** The one last in front comes last. */
  private opened: OpenConsole[] = [];
  private readonly item = vscode.window.createStatusBarItem(
    "selvage.console",
    vscode.StatusBarAlignment.Left,
  );
  private readonly repaint = throttle(200, () => this.paint());
  private readonly listener = vscode.window.onDidChangeActiveTerminal((active) => {
    const isActive = ({ terminal }: OpenConsole): number => Number(terminal.shown === active);
    this.opened.sort((left, right) => isActive(left) - isActive(right));
    this.repaint.request();
  });

  get current(): OpenConsole | undefined {
    return this.opened.at(-1);
  }

  async open(request: ConsoleRequest, patience = PATIENCE_MS): Promise<OpenConsole> {
    const { place, views } = request;
    await request.catchUp(patience);
    const name = request.notebook
      ? place.describe()
      : path.basename(place.session.notebook.project.knitDirectory);
    const terminal = new ConsoleTerminal(`R: ${name}`);
    const prompt = terminal.prompt.bind(terminal);
    const isQuiet = !request.notebook;
    const console = await Console.open(place, { terminal, prompt, views, patience, isQuiet });
    const opened: OpenConsole = { ...request, console, terminal, isReplaced: false };
    this.opened.push(opened);
    const changes = place.session.onChange(this.repaint.request);
    this.repaint.request();
    console.ended
      .finally(() => {
        changes.dispose();
        this.opened = this.opened.filter((other) => other !== opened);
        this.repaint.request();
      })
      .then(async (ending) => {
        if (ending === "refresh") await this.open(request, Infinity);
        else if (!opened.isReplaced) await request.onClose?.();
      })
      .catch(showFailure);
    return opened;
  }

  /** The old one stays until the new one is there, since the run between may fail or be long. */
  async refresh(opened: OpenConsole): Promise<void> {
    (await this.open(opened, Infinity)).terminal.shown?.show();
    opened.isReplaced = true;
    await opened.console.dispose();
  }

  dispose(): void {
    for (const each of [this.item, this.repaint, this.listener]) each.dispose();
    for (const { console } of this.opened) console.dispose().catch(() => undefined);
  }

  private paint(): void {
    const { current, item } = this;
    void vscode.commands.executeCommand("setContext", "selvage.hasConsole", !!current);
    if (!current?.notebook) return item.hide();
    const { isStale } = current.console;
    const where = current.place.describe();
    item.name = "Selvage console";
    item.text = isStale ? "$(refresh) Console is stale" : "$(debug-console) Console";
    item.tooltip = isStale
      ? `The notebook has changed since the console took the state of ${where}. Click to start again from the new state.`
      : `It holds the state of ${where}. Click to start again from there.`;
    item.backgroundColor = isStale
      ? new vscode.ThemeColor("statusBarItem.warningBackground")
      : undefined;
    item.command = "selvage.refreshConsole";
    item.show();
  }
}
