// Asks Slurm about all the jobs of a command at once, and seldom.
import { listJobs, type Listed } from "./commands";

const SHORTEST_PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 30_000;

export interface Listing {
  /** When it was asked for, by `performance.now()`. */
  askedAt: number;
  /** Absent where squeue failed, which says nothing of any job. */
  jobs?: Map<string, Listed>;
  trouble?: string;
}

export class Queue {
  private latest?: Listing;
  private askedAt = -Infinity;
  private dueAt = Infinity;
  private pause = SHORTEST_PAUSE_MS;
  private isAsking = false;

  /** `onTrouble` is called when squeue begins to fail. */
  constructor(private readonly onTrouble: (message: string) => void) {}

  /** Brings the next question forward. The pauses then grow again. */
  expectChange(inMilliseconds = 0): void {
    const wanted = Math.max(performance.now() + inMilliseconds, this.askedAt + SHORTEST_PAUSE_MS);
    this.dueAt = Math.min(this.dueAt, wanted);
    this.pause = SHORTEST_PAUSE_MS;
  }

  /** The latest listing, if it was asked for after `time`. Never waits. */
  since(time: number): Listing | undefined {
    if (!this.isAsking && performance.now() >= this.dueAt) void this.ask();
    return this.latest && this.latest.askedAt >= time ? this.latest : undefined;
  }

  private async ask(): Promise<void> {
    const askedAt = (this.askedAt = performance.now());
    this.isAsking = true;
    this.dueAt = Infinity;
    try {
      this.latest = { askedAt, jobs: await listJobs() };
    } catch (error) {
      const trouble = (error as Error).message;
      if (!this.latest?.trouble) this.onTrouble(trouble);
      this.latest = { askedAt, trouble };
    }
    this.dueAt = Math.min(this.dueAt, performance.now() + this.pause);
    this.pause = Math.min(this.pause * 1.5, LONGEST_PAUSE_MS);
    this.isAsking = false;
  }
}
