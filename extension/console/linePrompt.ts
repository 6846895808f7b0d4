// A prompt for the bundled R, which cannot have a terminal of its own.
import readline from "node:readline";
import { Interrupted } from "../kernels/kernel";
import type { RConnection } from "../kernels/rConnection";

export interface Streams {
  input: NodeJS.ReadableStream;
  output: NodeJS.WritableStream;
  isTerminal: boolean;
}

export async function runLinePrompt(
  r: RConnection,
  notes: string,
  streams: Streams,
): Promise<void> {
  const { input, output, isTerminal } = streams;
  let isBusy = false;
  const completer: readline.AsyncCompleter = (line, done) => {
    if (isBusy) return done(null, [[], line]);
    r.request<{ token: string; names: string[] }>("console_complete", { line }).then(
      ({ token, names }) => done(null, [names, token]),
      () => done(null, [[], line]),
    );
  };
  const lines = readline.createInterface({ input, output, completer, terminal: isTerminal });
  let code = "";
  let isOpen = true;
  const prompt = (): void => {
    lines.setPrompt(code ? "+ " : "> ");
    if (isOpen) lines.prompt();
  };
  lines.on("close", () => (isOpen = false));
  lines.on("SIGINT", () => {
    if (isBusy) return r.interrupt();
    code = "";
    lines.write(null, { ctrl: true, name: "u" });
    output.write("\n");
    prompt();
  });
  output.write(`${notes}\n`);
  prompt();
  try {
    for await (const line of lines) {
      code += `${line}\n`;
      if (/^\s*q(uit)?\(.*\)\s*$/.test(code)) return;
      isBusy = true;
      const onText = (text: string): void => void output.write(text);
      const isWhole = await r
        .request<boolean>("console_evaluate", { code }, { onText })
        .catch((error: unknown) => {
          if (error instanceof Interrupted) return true;
          throw error;
        });
      isBusy = false;
      if (isWhole) code = "";
      prompt();
    }
  } finally {
    lines.close();
  }
}
