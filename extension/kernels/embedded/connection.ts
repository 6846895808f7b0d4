import type { ChildProcess } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { addressLimit, describeLimit } from "../../../server/base/addressSpace";
import { UserError } from "../../../server/base/errors";
import { createTemporaryFolderForR, spawnProgram, stopProcess } from "../../system/supervision";
import { Interrupted, KernelDied, type TextListener } from "../kernel";
import type { RConnection, RequestListeners, RStart, RValue } from "../rConnection";
import { serialize, unserialize } from "../rSerialization";
import { REPLY_FILE, REQUEST_FILE, type FromEmbedded, type ToEmbedded } from "./messages";
import { fromEmbeddedPath, toEmbeddedPath } from "./paths";

/** How long R may take to heed an interrupt before it is killed. */
const PATIENCE_MS = 4000;

interface Waiter {
  resolve(): void;
  reject(error: Error): void;
  onText?: TextListener;
}

/** Starts the bundled webR in a process of its own. */
export async function startEmbeddedR(start: RStart): Promise<RConnection> {
  const connection = new EmbeddedConnection();
  try {
    await connection.start(start);
    return connection;
  } catch (error) {
    await connection.dispose();
    const limit = addressLimit();
    if (limit === undefined || !(error instanceof KernelDied)) throw error;
    throw new KernelDied(
      `${error.message}. It may not fit, since ${describeLimit(limit)}. Raise the limit, or install R`,
    );
  }
}

class EmbeddedConnection implements RConnection {
  readonly path = "embedded";
  private readonly scratch = createTemporaryFolderForR();
  private readonly child: ChildProcess;
  private waiter?: Waiter;
  private death?: KernelDied;
  private deadline?: NodeJS.Timeout;
  private readonly preceding: string[] = [];
  private queue: Promise<unknown> = Promise.resolve();

  constructor() {
    this.child = spawnProgram("embeddedR", { stdio: ["ignore", "ignore", "ignore", "ipc"] });
    this.child.on("message", (message: FromEmbedded) => this.receive(message));
    this.child.on("error", (error) => this.end(`failed: ${error.message}`));
    this.child.on("exit", (status, signal) =>
      this.end(signal ? `was killed (${signal})` : `ended with status ${status}`),
    );
  }

  async start({ directory, isTracked = false }: RStart): Promise<void> {
    // R would give up, and webR would never say so.
    if (/\s/.test(this.scratch.path))
      throw new UserError(
        "R needs a temporary folder with no space in its path. Set TMPDIR, or TEMP on Windows",
      );
    await this.exchange({ kind: "start", scratch: this.scratch.path });
    const failure = await this.request<{ message: string; file: string; line: number } | null>(
      "embedded_start",
      { directory: toEmbeddedPath(directory), is_tracked: isTracked },
    );
    if (!failure) return;
    const file = fromEmbeddedPath(failure.file);
    throw new UserError(failure.message, { file, line: failure.line });
  }

  request<Reply>(
    name: string,
    parameters: Record<string, RValue> = {},
    { onText }: RequestListeners = {},
  ): Promise<Reply> {
    const request = { name, parameters, preceding: this.preceding.splice(0) };
    const result = this.queue.then(async () => {
      if (this.death) throw this.death;
      fs.writeFileSync(path.join(this.scratch.path, REQUEST_FILE), serialize(request));
      await this.exchange({ kind: "request" }, onText);
      const bytes = fs.readFileSync(path.join(this.scratch.path, REPLY_FILE));
      const reply = unserialize(bytes) as { value?: Reply; error?: string; interrupted?: true };
      if (reply.interrupted) throw new Interrupted();
      if (reply.error !== undefined) throw new UserError(reply.error);
      return reply.value as Reply;
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  precede(name: string): void {
    this.preceding.push(name);
  }

  interrupt(): void {
    if (!this.waiter) return;
    this.child.send({ kind: "interrupt" } satisfies ToEmbedded);
    this.deadline ??= setTimeout(() => this.end("would not stop, and was killed"), PATIENCE_MS);
  }

  async dispose(): Promise<void> {
    this.end("was shut down");
    await stopProcess(this.child);
    await this.scratch.remove();
  }

  private async exchange(message: ToEmbedded, onText?: TextListener): Promise<void> {
    try {
      await new Promise<void>((resolve, reject) => {
        this.waiter = { resolve, reject, onText };
        this.child.send(message);
      });
    } finally {
      clearTimeout(this.deadline);
      this.waiter = this.deadline = undefined;
    }
  }

  private receive(message: FromEmbedded): void {
    if (message.kind === "text") this.waiter?.onText?.(message.text);
    else if (message.kind === "ended") this.end(message.cause);
    else if (message.kind === "done") this.waiter?.resolve();
    else this.waiter?.reject(new Interrupted());
  }

  private end(cause: string): void {
    this.death ??= new KernelDied(`The embedded R ${cause}`);
    this.waiter?.reject(this.death);
    void stopProcess(this.child);
  }
}
