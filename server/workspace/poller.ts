import fs from "node:fs";
import { setImmediate, setTimeout } from "node:timers/promises";

const shortestPause = 1000;
const batchSize = 200;

/** Notices changes to the paths that the editor does not watch. */
export class DiskPoller {
  private readonly stamps = new Map<string, string>();

  constructor(private readonly onChange: (file: string) => void) {
    void this.poll();
  }

  /** Call this before reading the file or folder, so that no change falls in between. */
  watch(file: string): void {
    if (!this.stamps.has(file)) this.stamps.set(file, stampOf(file));
  }

  private async poll(): Promise<void> {
    for (let pause = shortestPause; ;) {
      await setTimeout(pause, undefined, { ref: false });
      const start = performance.now();
      for (const [index, [file, stamp]] of [...this.stamps].entries()) {
        if (index % batchSize === batchSize - 1) await setImmediate();
        const current = stampOf(file);
        if (current === stamp) continue;
        this.stamps.set(file, current);
        this.onChange(file);
      }
      // A large or slow disk is asked less often.
      pause = Math.min(30 * shortestPause, shortestPause + 20 * (performance.now() - start));
    }
  }
}

function stampOf(file: string): string {
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : "";
  } catch {
    return "";
  }
}
