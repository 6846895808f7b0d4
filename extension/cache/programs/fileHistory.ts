// Turns all that happened to one path into the uses that the tracker would have reported.
import { statOf } from "../../../server/base/paths";
import type { EventKind, WatchEvent } from "../../watcher/events";
import type { FileKind, FileUse, TouchedFile } from "../observation";
import { SHELL } from "./languages";
import type { Program } from "./processes";

export interface Touch extends WatchEvent {
  program: Program;
  /** Its place among the step's events. */
  order: number;
}

export const MAKING: EventKind[] = ["replace", "change", "make-folder", "make-link"];

/** What these print or do depends on the times of the files that they also read. */
const TIME_READERS = /^(ls|stat|ninja|du|tar|zip|rsync|date)$/;

const RIGHTS_TEST = /(\[|\btest)\s+(!\s+)?-[rwxLh]\s/;

/** R's questions, which the watcher leaves to the tracker. */
const QUESTIONS: FileUse[] = ["probe", "exists", "size", "time", "access", "link", "real"];

/** Undefined for a file that the step made for itself, and removed. */
export function describeFile(
  file: string,
  touches: Touch[],
  tracked: TouchedFile | undefined,
  isInProject: boolean,
): TouchedFile | undefined {
  const first = (touches[0] as Touch).before;
  const stats = statOf(file);
  const before = kindFrom(first, first?.isDirectory);
  const kind = kindFrom(stats, stats?.isDirectory());
  const uses = findUses(touches, before, stats?.size === 0, isInProject);
  if (before === "missing" && kind === "missing" && uses[0] === "write") return undefined;
  // Its listing then stands for the removal.
  const isRemade = before === "directory" && kind === "directory";
  const asked =
    tracked?.before === before ? tracked.uses.filter((use) => QUESTIONS.includes(use)) : [];
  const isSpecial = !!stats && kind === "file" && !stats.isFile();
  return {
    path: file,
    uses: isSpecial ? ["read"] : [...asked, ...uses.filter((use) => !isRemade || use !== "remove")],
    before: isSpecial ? kind : before,
    after: { kind, size: stats?.size ?? null, mtime: stats ? stats.mtimeMs / 1000 : null },
    isChanged:
      !!stats?.isFile() &&
      (stats.size !== first?.size || Math.abs(stats.mtimeMs - first.mtimeMs) > 1e-3),
    // Python makes whole paths of the modules that it imports.
    isAbsolute:
      tracked?.isAbsolute ??
      touches.some(
        ({ kind: use, isAbsolute, program }) =>
          isAbsolute &&
          use !== "probe" &&
          use !== "read-link" &&
          use !== "library" &&
          !program.scripts.includes(file),
      ),
    isLoading: false,
    inWriter: null,
  };
}

function kindFrom(state: object | undefined, isDirectory: boolean | undefined): FileKind {
  return !state ? "missing" : isDirectory ? "directory" : "file";
}

function findUses(
  touches: Touch[],
  before: FileKind,
  isEmpty: boolean,
  isInProject: boolean,
): FileUse[] {
  const uses = new Set<FileUse>();
  const does = (program: Program, ...kinds: EventKind[]): boolean =>
    touches.some((touch) => touch.program === program && kinds.includes(touch.kind));
  for (const { kind, program } of touches) {
    if (uses.has("remove") && MAKING.includes(kind)) uses.add("write");
    // What it held before no longer matters.
    if (uses.has("write")) break;
    const { language, name } = program;
    switch (kind) {
      case "replace":
        uses.add("write");
        break;
      case "change": {
        const isAnew = does(program, "truncate") || (name === "touch" && isEmpty);
        uses.add(isAnew && !uses.has("read") ? "write" : "append");
        break;
      }
      case "make-folder":
        uses.add(
          before === "missing" || (before === "directory" && isInProject) ? "write" : "probe",
        );
        break;
      case "remove":
        uses.add("remove");
        break;
      case "set-mode":
        uses.add("access");
        break;
      case "read-link":
        uses.add("link");
        break;
      case "probe": {
        // `cp` looks at its target before it writes it. A script may branch on what it finds.
        const isOwn = language
          ? language !== SHELL && does(program, "make-folder")
          : does(program, "remove", ...MAKING);
        if (isOwn || uses.has("remove")) break;
        uses.add("probe");
        if (language === SHELL && RIGHTS_TEST.test(program.text)) uses.add("access").add("link");
        if (before === "file" && seesStatus(program, touches)) uses.add("time");
        break;
      }
      case "read":
      case "run":
      case "spawn":
      case "library":
        if (!uses.has("remove")) uses.add(before === "directory" ? "probe" : "read");
    }
  }
  return [...uses];
}

/** A program that looks at a file and never reads it can only be after its size or time. */
function seesStatus({ language, name, text }: Program, touches: Touch[]): boolean {
  if (language) return !!language.status?.test(text);
  if (name === "" || name === "env" || name === "chmod") return false;
  return (
    TIME_READERS.test(name) || name === "find" || touches.every(({ kind }) => kind === "probe")
  );
}
