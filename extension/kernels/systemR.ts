import type { ChildProcess } from "node:child_process";
import path from "node:path";
import { assetPath } from "../../server/base/assets";
import { UserError } from "../../server/base/errors";
import { killTree } from "../system/killTree";
import { createTemporaryFolderForR, spawnSupervised, stopProcess } from "../system/supervision";
import { interactiveCommand } from "./findR";
import { Interrupted, KernelDied } from "./kernel";
import { allocatorVariables, heapOptions } from "./memorySettings";
import { MessageSocket } from "./messageSocket";
import { noteUserFolder } from "./noteUserFolder";
import type { RConnection, RequestListeners, RStart, RValue, Terminal } from "./rConnection";

/** How long R gets to notice an interrupt; compiled code may never look. */
const INTERRUPT_PATIENCE_MS = 3000;
const LAST_WORDS_LENGTH = 1500;

interface Message {
  /** R says this unasked, as it starts. */
  userFolder?: string;
  question?: string;
  argument?: RValue;
  value?: RValue;
  error?: string;
  interrupted?: boolean;
}

interface Pending extends RequestListeners {
  resolve(value: RValue): void;
  reject(error: Error): void;
  patience?: NodeJS.Timeout;
  isAnswering?: boolean;
  wasInterrupted?: boolean;
}

export async function startSystemR(executable: string, start: RStart): Promise<RConnection> {
  const r = new SystemR(executable);
  await r.start(start);
  return r;
}

class SystemR implements RConnection {
  private readonly socket = new MessageSocket((message) => void this.receive(message as Message));
  private readonly temporary = createTemporaryFolderForR();
  private child?: ChildProcess;
  private launched?: ReturnType<Terminal["launch"]>;
  private pending?: Pending;
  private death?: KernelDied;
  private lastWords = "";
  private readonly preceding: string[] = [];

  constructor(readonly path: string) {}

  async start({ directory, isTracked, variables, terminal }: RStart): Promise<void> {
    const script = assetPath("r", "main.R");
    const env = {
      ...process.env,
      ...allocatorVariables(),
      ...variables,
      // A killed R cannot remove its own temporary folder.
      TMPDIR: this.temporary.path,
      ...(isTracked && {
        SELVAGE_KERNEL_TRACKED: terminal ? "console" : "yes",
        SELVAGE_KERNEL_PROFILE: process.env.R_PROFILE_USER ?? "",
        R_PROFILE_USER: assetPath("r", "profile.R"),
      }),
      SELVAGE_KERNEL_DIRECTORY: path.dirname(script),
      SELVAGE_KERNEL_PORT: String(await this.socket.listen()),
      SELVAGE_KERNEL_TOKEN: this.socket.token,
    };
    if (terminal) {
      const [command, options] = interactiveCommand(this.path, terminal.isPiped);
      this.launched = terminal.launch(command, options, { directory, variables: env });
      return void this.launched.ended.then(() => this.die("R has ended"));
    }
    const isRscript = /^rscript/i.test(path.basename(this.path));
    const options = isRscript ? [script] : ["--slave", "--no-restore", `--file=${script}`];
    this.child = spawnSupervised(this.path, [...heapOptions(), ...options], {
      cwd: directory,
      stdio: ["ignore", "pipe", "pipe"],
      env,
    });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding("utf8").on("data", (text: string) => {
        if (stream === this.child?.stderr) {
          this.lastWords = (this.lastWords + text).slice(-LAST_WORDS_LENGTH);
        }
        this.pending?.onText?.(text);
      });
    }
    this.child.once("error", (error) => this.die(`Could not start ${this.path}: ${error.message}`));
    this.child.once("exit", (code, signal) => {
      const how = signal ? `was ended by ${signal}` : `quit with status ${code}`;
      // Its last words are still in the pipe.
      setTimeout(() => this.die(`R ${how}.\n${this.lastWords}`.trim()), 50);
    });
  }

  request<Reply>(
    name: string,
    parameters: Record<string, RValue> = {},
    listeners: RequestListeners = {},
  ): Promise<Reply> {
    if (this.death) return Promise.reject(this.death);
    return new Promise<RValue>((resolve, reject) => {
      this.pending = { ...listeners, resolve, reject };
      this.lastWords = "";
      this.socket.send({ name, parameters, preceding: this.preceding.splice(0) });
    }) as Promise<Reply>;
  }

  precede(name: string): void {
    this.preceding.push(name);
  }

  interrupt(): void {
    const { pending, child } = this;
    if (!pending || pending.wasInterrupted || child?.pid === undefined) return;
    pending.wasInterrupted = true;
    // R is waiting for us, and will be told when the answer is due.
    if (pending.isAnswering) return;
    const giveUp = (): void => {
      this.die("R could not be interrupted, so it was ended");
      void stopProcess(child);
    };
    // Windows cannot send Ctrl+C to a process without a console.
    if (process.platform === "win32") return giveUp();
    killTree(child.pid, "SIGINT");
    pending.patience = setTimeout(giveUp, INTERRUPT_PATIENCE_MS);
  }

  async dispose(): Promise<void> {
    this.die("R was stopped");
    if (this.child) await stopProcess(this.child);
    this.launched?.stop();
    await this.launched?.ended;
    await this.temporary.remove();
  }

  private async receive(message: Message): Promise<void> {
    if (message.userFolder !== undefined) return noteUserFolder(message.userFolder);
    const { pending } = this;
    if (!pending) return;
    if (message.question) return this.answer(pending, message.question, message.argument);
    // Console text that was written before the reply comes through another pipe.
    await new Promise(setImmediate);
    this.settle();
    if (message.interrupted || pending.wasInterrupted) pending.reject(new Interrupted());
    else if (message.error !== undefined) pending.reject(new UserError(message.error));
    else pending.resolve(message.value);
  }

  private async answer(pending: Pending, question: string, argument: RValue): Promise<void> {
    pending.isAnswering = true;
    try {
      const answer = await pending.onQuestion?.(question, argument);
      this.socket.send({ answer, interrupted: pending.wasInterrupted });
    } catch (error) {
      // R unwinds as for an interrupt, and the request fails with the real cause.
      const { reject } = pending;
      pending.reject = () => reject(error as Error);
      pending.wasInterrupted = true;
      this.socket.send({ interrupted: true });
    }
    pending.isAnswering = false;
  }

  private settle(): void {
    clearTimeout(this.pending?.patience);
    this.pending = undefined;
  }

  private die(cause: string): void {
    this.death ??= new KernelDied(cause);
    this.socket.close();
    this.pending?.reject(this.death);
    this.settle();
  }
}
