// The process behind `{node}` chunks. `process` is imported because a chunk may take that name.
import fs from "node:fs";
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { Evaluator } from "./evaluator";
import { installGlobals } from "./globals";
import { Activity, listenForRequests } from "./listener";
import type { NodeOutput } from "./output";
import { displayLimit, printLimit, type Reply, type Request } from "./protocol";

/** Writes at once, so that output streams out of a busy loop and never piles up in memory. */
function writeFully(text: string): void {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length;) {
    try {
      written += fs.writeSync(1, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") process.exit(1);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

function serve(): void {
  const activity = new Int32Array(new SharedArrayBuffer(4));
  let marker = "";
  let evaluator: Evaluator;

  const send = (reply: Reply): void => writeFully(`${marker}${JSON.stringify(reply)}\n`);

  function emit({ kind, text }: NodeOutput): void {
    // One character over the limit lets the host see that it was passed.
    const limit = kind === "markdown" ? displayLimit : printLimit;
    send({ type: "output", output: { kind, text: text.slice(0, limit + 1) } });
  }

  const leave = (from: number): boolean =>
    Atomics.compareExchange(activity, 0, from, Activity.idle) === from;

  async function evaluate(code: string): Promise<void> {
    Atomics.store(activity, 0, Activity.running);
    const { error, signal } = await evaluator.evaluate(code);
    // Node reports the chunk's unhandled rejections only after the current turn.
    await setImmediate();
    if (!signal.aborted && leave(Activity.running)) send({ type: "done", error });
  }

  const listener = new Worker(__filename, { workerData: activity });
  listener.on("error", (error) => {
    fs.writeSync(2, `FATAL ERROR: ${error.message}\n`);
    process.exit(1);
  });
  listener.on("exit", () => process.exit());
  listener.on("message", (request: Request) => {
    if (request.type === "start") {
      marker = request.marker;
      installGlobals(request.start, emit);
      evaluator = new Evaluator(request.start.directory, emit);
    } else if (request.type === "evaluate") {
      void evaluate(request.code);
    } else if (leave(Activity.running) || leave(Activity.broken)) {
      evaluator.abandon();
      send({ type: "interrupted" });
    }
  });
}

if (isMainThread) serve();
else if (parentPort) listenForRequests(parentPort, workerData as Int32Array);
