import type { Command } from "commander";
import { listNotebooks } from "../repro/status";

/** The named notebooks, else those of the project. */
export function chooseNotebooks(named: string[], command: Command): string[] {
  const files = named.length > 0 ? named : listNotebooks(process.cwd());
  if (files.length === 0) command.error("error: there is no notebook here; name one");
  return files;
}
