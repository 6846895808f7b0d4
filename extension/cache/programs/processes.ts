// Sorts a step's events by the program that caused them, and finds what got away.
import fs from "node:fs";
import path from "node:path";
import { statOf } from "../../../server/base/paths";
import type { WatchEvent } from "../../watcher/events";
import type { WatchedStep } from "../../watcher/watcher";
import { resolvePath } from "../fileUses";
import type { Hazard } from "../hazards";
import { languageOf, SHELL, type Language } from "./languages";
import type { Places } from "./places";

/** One start of one executable, with its forks. */
export interface Program {
  name: string;
  arguments: string[];
  language?: Language;
  events: WatchEvent[];
  /** The user's files that it read as code. */
  scripts: string[];
  /** Its arguments and those scripts. */
  text: string;
  /** Scripts that came with a program, such as the one that starts R. */
  toolText: string;
  /** Its code came through a pipe, or from a file that is gone. */
  hasUnseenCode: boolean;
}

const LARGEST_SCRIPT = 1 << 20;

const SCRIPT_NAME = /\.(\w*sh|py|r|p[lm]|awk|rb|[cm]?js|jq|sql|mk)$|\/(GNU)?makefile$/i;

/** By image. One that an earlier step started has no name, and nor has the kernel. */
export function findPrograms(events: WatchEvent[]): Map<string, Program> {
  const programs = new Map<string, Program>();
  for (const event of events) {
    let program = programs.get(event.image);
    if (!program) {
      const name = event.kind === "start" ? path.basename(event.text) : "";
      program = {
        ...{ name, arguments: [], language: languageOf(name), events: [] },
        ...{ scripts: [], text: "", toolText: "", hasUnseenCode: false },
      };
      programs.set(event.image, program);
    }
    if (event.kind === "arguments") program.arguments = event.text.split("\0").slice(1);
    program.events.push(event);
  }
  return programs;
}

/** Python reads a module's compiled form, once it has seen that the source is as it was. */
export function sourceOf(file: string): string {
  return file.replace(/\/__pycache__\/([^./]+)\.[^/]*pyc$/, "/$1.py");
}

export function readScripts(program: Program, places: Places): void {
  const { language, events } = program;
  const texts = [program.arguments.join("\0")];
  const operand = program.arguments.find((word) => !word.startsWith("-"));
  const flags = program.arguments.slice(
    0,
    operand ? program.arguments.indexOf(operand) : undefined,
  );
  const inline = language === SHELL ? /^-\w*c/ : /^-\w*[ceEm]$|^--eval/;
  const hasInlineCode = flags.some((word) => inline.test(word));
  const isMain = (file: string): boolean =>
    !hasInlineCode && !!operand && path.basename(file) === path.basename(operand);
  const reads = events.filter(
    ({ kind, before }) => kind === "read" && before?.isDirectory === false,
  );
  for (const file of new Set(reads.map(({ text }) => sourceOf(resolvePath(text))))) {
    if (!language || !(language.scripts.test(file) || isMain(file))) continue;
    const place = places.of(file);
    const isUsers = place === "data" || place === "temporary";
    if (!isUsers && (!isMain(file) || !language.variables || place === "live")) continue;
    const stats = statOf(file);
    // A shell also opens the files of `<`.
    const isCode =
      language !== SHELL || isMain(file) || /(^|[\s\0;'"])(source|\.)\s/.test(texts.join());
    if (!stats?.isFile()) program.hasUnseenCode ||= isUsers && isCode;
    const isScript = isMain(file) || SCRIPT_NAME.test(file);
    if (!stats?.isFile() || stats.size > LARGEST_SCRIPT || !(isCode || isScript)) continue;
    const text = fs.readFileSync(file, "utf8");
    if (!isUsers) program.toolText += text;
    else texts.push(text);
    if (place === "data" && isScript) program.scripts.push(file);
  }
  program.text = texts.join("\n");
  if (language === SHELL) program.text = program.text.replace(/(?<=^|\0|-c ['"])[ \t]*#.*/gm, "");
  const isAsked = program.arguments.some((word) => /^(--version|-V)$/.test(word));
  program.hasUnseenCode ||= !!language && !hasInlineCode && !operand && !isAsked && !texts[1];
}

/** Programs that the watcher could not enter, and those that outlast the step. */
export function findEscapes(
  { events, running }: WatchedStep,
  programs: Map<string, Program>,
): Hazard[] {
  const hazards: Hazard[] = [];
  const names = new Map<number, string>();
  /** The processes that have run a file, and logged no start since. */
  const awaited = new Set<number>();
  for (const { kind, pid, image, text } of events) {
    if (kind === "escape") hazards.push({ kind: "escapes", subject: programs.get(image)?.name });
    if (kind === "run" || (kind === "spawn" && !names.has(pid))) awaited.add(pid);
    if (kind === "start" || kind === "not-run") awaited.delete(pid);
    if (kind === "start" || kind === "run" || kind === "spawn") names.set(pid, path.basename(text));
  }
  // Python asks ldconfig, which is static, where a library is.
  for (const subject of [...awaited].map((pid) => names.get(pid)))
    if (subject !== "ldconfig") hazards.push({ kind: "escapes", subject });
  for (const pid of running) hazards.push({ kind: "background", subject: names.get(pid) });
  return hazards;
}
