import fs from "node:fs";
import path from "node:path";
import readline from "node:readline/promises";
import { InvalidArgumentError } from "commander";
import { describeCalls, describeError, displayPath, UserError } from "../../server/base/errors";
import { isNotebookPath } from "../../server/document/parse";

export const EXIT_FAILURE = 1;
export const EXIT_USAGE = 2;

export function shown(file: string): string {
  return displayPath(file, process.cwd());
}

export function printProgress(message: string): void {
  console.error(message);
}

export function printError(error: unknown): void {
  console.error(describeError(error, process.cwd()));
  const rows = error instanceof UserError ? describeCalls(error, process.cwd()) : [];
  if (rows.length === 0) return;
  const lines = rows.map(({ call, note, location }) =>
    `  ${call ?? "..."} ${location ? "at " : ""}${note}`.trimEnd(),
  );
  console.error(printable(["Calls, innermost first:", ...lines].join("\n")));
}

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, undefined, 2));
}

/** Parses a FILE argument into an absolute path. */
export function notebookArgument(file: string): string {
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new InvalidArgumentError("There is no such file.");
  }
  if (!isNotebookPath(file)) throw new InvalidArgumentError("It is not an .Rmd or .qmd file.");
  return path.resolve(file);
}

export function notebookArguments(file: string, earlier: string[] = []): string[] {
  return [...new Set([...earlier, notebookArgument(file)])];
}

/** Aborts on the first Ctrl+C, so that work can be undone; a second one ends the process. */
export function cancellation(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => controller.abort());
  return controller.signal;
}

/** Commit messages and file names must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

export function printTable(rows: string[][]): void {
  const widths = (rows[0] ?? []).map((_, column) =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0)),
  );
  const lines = rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
  console.log(printable(lines.join("\n")));
}

/** Without a terminal the answer is no. */
export async function ask(question: string): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return false;
  const prompt = readline.createInterface({ input: process.stdin, output: process.stderr });
  const answer = await prompt.question(`${printable(question)} [y/N] `).catch(() => "");
  prompt.close();
  return /^y/i.test(answer);
}
