// Reads the watcher's log. An event is a line of a letter and numbers, then its text: see c/log.c.
import fs from "node:fs";

/** By the letters of `enum event` in c/watch.h. */
const KINDS = {
  ...{ B: "begin", S: "start", a: "arguments", y: "library", f: "fork" },
  ...{ x: "run", z: "spawn", X: "not-run", E: "escape" },
  ...{ r: "read", w: "replace", c: "change", t: "truncate", d: "remove", m: "make-folder" },
  ...{ p: "probe", l: "list", T: "list-tree", g: "glob" },
  ...{ k: "read-link", K: "make-link", M: "set-mode" },
  ...{ v: "variable", D: "date", R: "random", s: "clock-seed" },
  ...{ n: "connect", N: "listen", h: "look-up" },
} as const;

export type EventKind = (typeof KINDS)[keyof typeof KINDS];

/** The watcher stops logging here. */
export const LARGEST_LOG = 64 << 20;

/** The `image` of the notebook's own R and its forks. */
export const KERNEL = "0";

export interface WatchEvent {
  kind: EventKind;
  /** For `fork` and `spawn`, that of the new process, which may have logged its start already. */
  pid: number;
  /** Names one start of one program. A fork has that of its parent. */
  image: string;
  /** A whole path, a name, arguments with NULs between them, or an address in Latin-1. */
  text: string;
  /** The program itself gave a whole path. */
  isAbsolute: boolean;
  /** What the path led to just before. */
  before?: { isDirectory: boolean; size: number; mtimeMs: number };
}

/** Undefined where the log has a gap. An event that is still being written is left out. */
export function parseLog(log: Buffer): WatchEvent[] | undefined {
  const events: WatchEvent[] = [];
  for (let start = 0, end; (end = log.indexOf("\n", start)) >= 0;) {
    const [letter, length, pid, image = "", isAbsolute, type, size, seconds, nanoseconds] = log
      .toString("latin1", start, end)
      .split(" ");
    const kind = KINDS[letter as keyof typeof KINDS] as EventKind | undefined;
    if (!kind || nanoseconds === undefined) return undefined;
    start = end + 1 + Number(length);
    if (start > log.length) break;
    const isAddress = kind === "connect" || kind === "listen";
    const text = log.toString(isAddress ? "latin1" : "utf8", end + 1, start);
    const before = {
      isDirectory: Number(type) === fs.constants.S_IFDIR,
      size: Number(size),
      mtimeMs: Number(seconds) * 1000 + Number(nanoseconds) / 1e6,
    };
    events.push({
      ...{ kind, pid: Number(pid), image, text, isAbsolute: isAbsolute === "1" },
      before: type === "0" ? undefined : before,
    });
  }
  return events[0]?.kind === "begin" && log.length < LARGEST_LOG ? events : undefined;
}
