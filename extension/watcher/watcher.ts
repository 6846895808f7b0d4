// The watcher of one R process, and of all that it starts.
import fs from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { assetPath } from "../../server/base/assets";
import { createScratchFolder } from "../system/supervision";
import { parseLog, type WatchEvent } from "./events";
import { findLibrary } from "./library";

/** Workers that have been told to stop need a moment to go. */
const PATIENCE_MS = 2000;

export interface WatchedStep {
  events: WatchEvent[];
  /** The processes that the step started, and that are still there. */
  running: number[];
}

export class Watcher {
  private readonly scratch = createScratchFolder();
  private readonly log = path.join(this.scratch.path, "log");
  /** A step's log is read again to see that it is whole, and has seldom grown. */
  private last?: { log: Buffer; events: WatchEvent[] | undefined };
  /** The watcher's own. */
  readonly folders: string[];
  /** For R's environment. */
  readonly variables: Record<string, string>;

  private constructor(library: string) {
    // LD_PRELOAD takes both of these for separators.
    const isPlain = !/[\s:]/.test(library);
    const file = isPlain ? library : path.join(this.scratch.path, "watcher.so");
    if (!isPlain) fs.symlinkSync(library, file);
    this.folders = [this.scratch.path, path.dirname(library), assetPath()];
    const LD_PRELOAD = [process.env.LD_PRELOAD, file].filter(Boolean).join(":");
    this.variables = /[\s:]/.test(file) ? {} : { LD_PRELOAD, SELVAGE_WATCHER_LOG: this.log };
  }

  static async create(): Promise<Watcher | undefined> {
    const { file } = await findLibrary();
    return file === undefined ? undefined : new Watcher(file);
  }

  /** The step that has just ended. Undefined where it was not watched from start to end. */
  async take(waits: boolean): Promise<WatchedStep | undefined> {
    const deadline = Date.now() + (waits ? PATIENCE_MS : 0);
    let events = this.read();
    for (;;) {
      const running = findRunning(events ?? []);
      if (running.length === 0 && events?.some(({ kind }) => kind === "start")) {
        // One may have logged more, and gone, since the log was read.
        const { length } = events;
        events = this.read();
        if (events?.length !== length && Date.now() < deadline) continue;
      }
      if (running.length === 0 || Date.now() >= deadline) return events && { events, running };
      await setTimeout(20);
      events = this.read();
    }
  }

  dispose(): Promise<void> {
    return this.scratch.remove();
  }

  private read(): WatchEvent[] | undefined {
    try {
      const log = fs.readFileSync(this.log);
      if (!this.last?.log.equals(log)) this.last = { log, events: parseLog(log) };
      return this.last.events;
    } catch {
      return undefined;
    }
  }
}

function findRunning(events: WatchEvent[]): number[] {
  const born = events.filter(({ kind }) => ["start", "fork", "run", "spawn"].includes(kind));
  return [...new Set(born.map(({ pid }) => pid))].filter((pid) => {
    // Nearly all are gone, and an exception for each is slow.
    if (!fs.existsSync(`/proc/${pid}`)) return false;
    try {
      return !/\) [ZX] [^)]*$/.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
    } catch {
      return false;
    }
  });
}
