import type { ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import type { Writable } from "node:stream";
import { spawnProgram, stopProcess } from "../../system/supervision";
import { Interrupted, KernelDied, type TextListener } from "../kernel";
import { PRINTED_TOO_MUCH } from "../outputLimit";
import type { NodeOutput, NodeResult, NodeSession, NodeStart } from "./output";
import { OutputList } from "./outputList";
import { createReplyReader, requestDescriptor, type Reply, type Request } from "./protocol";

/** How long an interrupted chunk gets to stop before its process is killed. */
const patienceMilliseconds = 3000;
const lostToInterrupt = "The chunk would not stop, so Node was ended and its variables are lost";

interface Run {
  resolve(result: NodeResult): void;
  reject(error: Error): void;
  killTimer?: NodeJS.Timeout;
  isFlooded?: boolean;
}

export function createNodeSession(start: NodeStart): NodeSession {
  return new ProcessSession(start);
}

class ProcessSession implements NodeSession {
  private child?: ChildProcess;
  private run?: Run;
  private death?: KernelDied;
  private queue: Promise<unknown> = Promise.resolve();
  /** What timers print between chunks waits here for the next one. */
  private outputList = new OutputList();
  private fatalError?: string;

  constructor(private readonly start: NodeStart) {}

  evaluate(code: string, onText?: TextListener): Promise<NodeResult> {
    if (this.run) return this.queue.then(() => this.evaluate(code, onText));
    const result = new Promise<NodeResult>((resolve, reject) => {
      if (!this.child && !this.death) this.launch();
      if (this.death) return reject(this.death);
      this.run = { resolve, reject };
      this.outputList.listen(onText);
      this.send({ type: "evaluate", code });
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  interrupt(): void {
    if (!this.run || this.run.killTimer) return;
    this.send({ type: "interrupt" });
    this.run.killTimer = setTimeout(() => void this.kill(lostToInterrupt), patienceMilliseconds);
  }

  dispose(): Promise<void> {
    return this.kill("The Node session was closed");
  }

  private launch(): void {
    const { directory } = this.start;
    const failed = (error: unknown): void =>
      this.die(`Node could not start in ${directory}: ${(error as Error).message}`);
    try {
      const stdio = ["ignore" as const, ...Array<"pipe">(requestDescriptor).fill("pipe")];
      this.child = spawnProgram("nodeKernel", { cwd: directory, stdio });
    } catch (error) {
      return failed(error);
    }
    const { child } = this;
    const marker = randomUUID();
    const read = createReplyReader(marker, (reply) => this.receive(reply));
    child.on("error", failed);
    child.stdout?.setEncoding("utf8").on("data", read);
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.fatalError ??= /^FATAL ERROR: (.*)/m.exec(text)?.[1];
      this.take({ kind: "warning", text });
    });
    // A broken pipe means that the process ended, which is reported with its cause below.
    child.stdio[requestDescriptor]?.on("error", () => undefined);
    child.once("exit", (code, signal) => {
      const how = signal ? `was killed by ${signal}` : `exited with code ${code}`;
      const report = (): void =>
        this.die(
          // Node does not survive being broken out of a loop in a timer's callback.
          this.run?.killTimer
            ? lostToInterrupt
            : `Node ${how}${this.fatalError ? `: ${this.fatalError}` : ""}`,
        );
      // Its last words may still be in the pipes, which a stray subprocess can hold open.
      child.once("close", report);
      setTimeout(report, 500).unref();
    });
    this.send({ type: "start", start: this.start, marker });
  }

  private send(request: Request): void {
    const pipe = this.child?.stdio[requestDescriptor] as Writable | undefined;
    pipe?.write(`${JSON.stringify(request)}\n`);
  }

  private receive(reply: Reply): void {
    if (reply.type === "output") return this.take(reply.output);
    const { outputs } = this.outputList;
    const run = this.endRun();
    if (run?.isFlooded) run.resolve({ outputs, error: { message: PRINTED_TOO_MUCH, line: 1 } });
    else if (reply.type === "interrupted" || run?.killTimer) run?.reject(new Interrupted());
    else run?.resolve(reply.error ? { outputs, error: reply.error } : { outputs });
  }

  private take(output: NodeOutput): void {
    this.outputList.add(output);
    if (!this.run || this.run.killTimer || !this.outputList.isFlooded) return;
    this.run.isFlooded = true;
    this.interrupt();
  }

  private endRun(): Run | undefined {
    const { run } = this;
    clearTimeout(run?.killTimer);
    this.run = undefined;
    this.outputList = new OutputList();
    return run;
  }

  private die(cause: string): void {
    this.death ??= new KernelDied(cause);
    this.endRun()?.reject(this.death);
  }

  private async kill(cause: string): Promise<void> {
    this.die(cause);
    if (this.child) await stopProcess(this.child);
  }
}
