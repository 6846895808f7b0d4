// Which test file starts when, so that every core has work to the end.
import os from "node:os";
import { setTimeout as sleep } from "node:timers/promises";

export interface Machine {
  /** How many files always run at once. */
  lanes: number;
  /** Watches for a moment, and tells whether there is room for one more. */
  hasRoom(): Promise<boolean>;
}

const cores = os.availableParallelism();

const thisMachine: Machine = {
  // Most test files keep several processes busy, and an editor that is starved times out.
  lanes: cores <= 2 ? cores : Math.ceil(cores / 2),
  async hasRoom() {
    const idleTime = (): number => os.cpus().reduce((sum, { times }) => sum + times.idle, 0);
    const [idleBefore, start] = [idleTime(), performance.now()];
    await sleep(500, undefined, { ref: false });
    const idleCores = (idleTime() - idleBefore) / (performance.now() - start);
    return idleCores > 0.3;
  },
};

export function opensEditor(file: string): boolean {
  return /^test\/(editor\/(suites\/|\w+\.slow\.)|packaging\/inHost\.)/.test(file);
}

/** The longest kinds go first, and the server's short files fill the gaps at the end. */
function rank(file: string): number {
  if (opensEditor(file)) return 0;
  if (file.endsWith(".slow.test.ts")) return 1;
  return file.startsWith("test/server/") ? 3 : 2;
}

/** Runs one editor at a time, and one file more than there are lanes while the others wait. */
export async function runQueue(
  files: string[],
  run: (file: string) => Promise<void>,
  machine = thisMachine,
): Promise<void> {
  const waiting = [...files].sort((a, b) => rank(a) - rank(b));
  const running = new Map<string, Promise<false>>();
  let hasRoom = false;
  while (waiting.length > 0) {
    const isEditorOpen = [...running.keys()].some(opensEditor);
    const next = waiting.find((file) => !isEditorOpen || !opensEditor(file));
    if (next !== undefined && (running.size < machine.lanes || hasRoom)) {
      waiting.splice(waiting.indexOf(next), 1);
      const ended = run(next).then(() => {
        running.delete(next);
        return false as const;
      });
      running.set(next, ended);
      hasRoom = false;
    } else {
      const mayAdd = next !== undefined && running.size === machine.lanes;
      hasRoom = await Promise.race([...running.values(), ...(mayAdd ? [machine.hasRoom()] : [])]);
    }
  }
  await Promise.all(running.values());
}
