// A console's place on the screen: one of VS Code's terminals.
import { PassThrough } from "node:stream";
import * as vscode from "vscode";
import { runLinePrompt } from "../../console/linePrompt";
import type { RConnection, Terminal } from "../../kernels/rConnection";

export class ConsoleTerminal implements Terminal {
  readonly isPiped = false;
  /** Absent until R is started. */
  shown?: vscode.Terminal;

  constructor(private readonly name: string) {}

  launch(
    ...[command, shellArgs, { directory, variables }]: Parameters<Terminal["launch"]>
  ): ReturnType<Terminal["launch"]> {
    // The editor may itself run as Node, which R's own children must not.
    const env = { ...variables, ELECTRON_RUN_AS_NODE: null };
    return this.show({ shellPath: command, shellArgs, cwd: directory, env, isTransient: true });
  }

  /** For the bundled R. */
  async prompt(r: RConnection, notes: string): Promise<void> {
    const [input, output] = [new PassThrough(), new PassThrough()];
    const written = new vscode.EventEmitter<string>();
    const pty: vscode.Pseudoterminal = {
      onDidWrite: written.event,
      open: () =>
        output
          .setEncoding("utf8")
          .on("data", (text: string) => written.fire(text.replace(/\r?\n/g, "\r\n"))),
      close: () => input.end(),
      handleInput: (text) => input.write(text),
    };
    const { stop } = this.show({ pty, isTransient: true });
    await runLinePrompt(r, notes, { input, output, isTerminal: true }).finally(stop);
  }

  private show(
    options: vscode.TerminalOptions | Omit<vscode.ExtensionTerminalOptions, "name">,
  ): ReturnType<Terminal["launch"]> {
    const iconPath = new vscode.ThemeIcon("debug-console");
    const terminal = vscode.window.createTerminal({ ...options, name: this.name, iconPath });
    this.shown = terminal;
    terminal.show(true);
    const ended = new Promise<void>((resolve) => {
      const listener = vscode.window.onDidCloseTerminal((closed) => {
        if (closed !== terminal) return;
        listener.dispose();
        resolve();
      });
    });
    return { ended, stop: () => terminal.dispose() };
  }
}
