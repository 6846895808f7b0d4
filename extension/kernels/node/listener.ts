// Requests are read on a second thread, which stays awake while a chunk keeps the main one busy.
// Signals would not do: Windows has none, and Node cannot act on one in a loop after an `await`.
import { Socket } from "node:net";
import readline from "node:readline";
import type { MessagePort } from "node:worker_threads";
import { requestDescriptor, type Request } from "./protocol";

/** The values of the one integer that the two threads share. */
export const Activity = { idle: 0, running: 1, breaking: 2, broken: 3 } as const;

/** How long the main thread gets to answer an interrupt by itself. */
const graceMilliseconds = 200;

export function listenForRequests(port: MessagePort, activity: Int32Array): void {
  let watch: NodeJS.Timeout | undefined;
  const input = new Socket({ fd: requestDescriptor, writable: false });
  readline.createInterface({ input }).on("line", (line) => {
    const request = JSON.parse(line) as Request;
    clearInterval(watch);
    port.postMessage(request);
    if (request.type !== "interrupt") return;
    watch = setInterval(() => {
      const found = Atomics.compareExchange(activity, 0, Activity.running, Activity.breaking);
      // If this fails, the host kills the process and tells the user so.
      if (found === Activity.running) breakMainThread(activity).catch(() => undefined);
      // Repeated, because the break may hit the very code that handles the request.
      port.postMessage(request);
    }, graceMilliseconds);
  });
}

async function breakMainThread(activity: Int32Array): Promise<void> {
  const { Session } = await import("node:inspector");
  const session = new Session();
  session.connectToMainThread();
  session.post("Runtime.terminateExecution", () => {
    session.disconnect();
    Atomics.store(activity, 0, Activity.broken);
  });
}
