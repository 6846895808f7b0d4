// An R that runs one chunk under the debugger. Like a console's, it is a process of its own, filled
// from the cache, and stores no result.
import path from "node:path";
import type { ResolvedChunk } from "../../server/document/model";
import { UserError } from "../../server/base/errors";
import type { ConsoleState } from "../cache";
import type { ConsoleViews } from "../console/console";
import { describeState, Place } from "../console/place";
import type { RValue, Terminal } from "../kernels/rConnection";
import type { NotebookSession } from "../run/session";
import { createScratchFolder, spawnSupervised, stopProcess } from "../system/supervision";
import { scriptUnit, unitsFor } from "./chunkToDebug";
import { CodeMap } from "./codeMap";
import type { Orders, ResumeMode, Site, Stop } from "./protocol";

export interface DebuggeeListeners {
  onOutput(text: string, category: "stdout" | "stderr" | "console"): void;
  onStop(stop: Stop): void;
  /** A script has been read, so more breakpoints may have a place. */
  onNewCode(): void;
  orders(): Orders;
  views?: ConsoleViews;
}

export class Debuggee {
  readonly code = new CodeMap();
  /** Absent while R runs. */
  stop?: Stop;
  private state?: ConsoleState;
  private readonly scratch = createScratchFolder();
  private kill?: () => void;
  private isDisposed = false;
  /** Answers the question on which a stopped R waits. */
  private order?: (order: RValue) => void;
  private onDone?: (reply: { value?: RValue; error?: string }) => void;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    readonly chunk: ResolvedChunk,
    private readonly listeners: DebuggeeListeners,
  ) {}

  /** Runs no chunk for its result: bring the session up to date first. */
  async load(session: NotebookSession): Promise<void> {
    const { notebook } = session;
    const place = new Place(session, this.chunk.chunk, true);
    const holding = place.holding();
    const state = await session.restoreForConsole(holding.runs, this.terminal(), Infinity);
    this.state = state;
    if (this.isDisposed) return this.dispose();
    this.listeners.onOutput(`${describeState(place, holding, state).join("\n")}\n`, "console");
    const sites = await state.r.request<Site[]>(
      "debug_load",
      {
        units: unitsFor(notebook, this.chunk, holding).map((unit) => this.code.addUnit(unit)),
        directory: this.chunk.directory ?? notebook.project.knitDirectory,
        label: this.chunk.label,
        scratch: this.listeners.views ? this.scratch.path : null,
      },
      { onQuestion: (question, argument) => this.answer(question, argument) },
    );
    this.code.addSites(sites);
  }

  /** Gives whether the chunk ran without an error. */
  async run(): Promise<boolean> {
    const error = this.chunk.chunk.options.findLast(({ name }) => name === "error");
    const running = this.state?.r.request<boolean>(
      "debug_run",
      { orders: this.listeners.orders(), goes_on: error?.value === true },
      { onQuestion: (question, argument) => this.answer(question, argument) },
    );
    return !!(await running?.catch((failure: Error) => {
      throw locateSyntaxError(failure, this.chunk);
    }));
  }

  /** Calls one of `debug_queries` in R. */
  query<Reply>(name: string, parameters: Record<string, RValue>): Promise<Reply> {
    return this.whileStopped(async (order) => {
      const { value, error } = await new Promise<{ value?: RValue; error?: string }>((resolve) => {
        this.onDone = resolve;
        order({ name, parameters });
      });
      if (error !== undefined) throw new UserError(error);
      return value as Reply;
    });
  }

  resume(mode: ResumeMode): Promise<void> {
    return this.whileStopped(async (order) => {
      this.stop = undefined;
      order({ name: "resume", mode, orders: this.listeners.orders() });
    });
  }

  async dispose(): Promise<void> {
    this.isDisposed = true;
    this.stop = undefined;
    this.onDone?.({ error: "R has ended." });
    this.kill?.();
    await this.state?.dispose();
    await this.scratch.remove();
  }

  /** R takes one order at a time, and only at the stop for which it was meant. */
  private whileStopped<Result>(
    action: (order: (order: RValue) => void) => Promise<Result>,
  ): Promise<Result> {
    const { stop } = this;
    const result = this.queue.then(() => {
      if (stop && stop === this.stop && this.order) return action(this.order);
      throw new UserError("R is not stopped. Pause it first.");
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  // R sends each argument in the shape that protocol.ts or the views declare.
  private async answer(question: string, argument: RValue): Promise<RValue> {
    const { listeners, code } = this;
    if (question === "stopped" || question === "done") {
      // What R printed before comes through another pipe.
      await new Promise(setImmediate);
      const order = new Promise<RValue>((resolve) => (this.order = resolve));
      if (question === "done") this.onDone?.(argument as never);
      else listeners.onStop((this.stop = argument as never));
      return order;
    }
    if (question === "script") {
      const unit = scriptUnit(String(argument));
      return unit && code.addUnit(unit);
    }
    if (question === "sites") {
      code.addSites(argument as never);
      listeners.onNewCode();
    }
    if (question === "plot" || question === "table" || question === "help")
      return void listeners.views?.[question](argument as never);
    return listeners.orders();
  }

  /** Without input, R is as little interactive as in a run. It never gets to its prompt. */
  private terminal(): Terminal {
    return {
      isPiped: false,
      launch: (command, commandArguments, { directory, variables }) => {
        const child = spawnSupervised(command, commandArguments, {
          cwd: directory,
          env: variables,
          stdio: ["ignore", "pipe", "pipe"],
        });
        for (const category of ["stdout", "stderr"] as const) {
          // Until the state is there, the text is that of earlier chunks which are repeated.
          child[category]?.setEncoding("utf8").on("data", (text: string) => {
            if (this.state) this.listeners.onOutput(text, category);
          });
        }
        const ended = new Promise<void>((resolve) => {
          for (const event of ["exit", "error"]) child.once(event, () => resolve());
        });
        this.kill = (): void => void stopProcess(child);
        return { ended, stop: this.kill };
      },
    };
  }
}

/** R's parser counts the lines of the chunk's code. */
function locateSyntaxError(error: Error, { code }: ResolvedChunk): Error {
  const [, line, cause] = /^<text>:(\d+):\d+: (.*)/.exec(error.message) ?? [];
  const place = code[Math.min(Number(line), code.length) - 1];
  return place ? new UserError(`${path.basename(place.file)}:${place.line}: ${cause}`) : error;
}
