// Speaks the Debug Adapter Protocol for one run of one chunk.
import {
  BreakpointEvent,
  DebugSession,
  ExitedEvent,
  InitializedEvent,
  OutputEvent,
  Response,
  TerminatedEvent,
  Event,
} from "@vscode/debugadapter";
import type { DebugProtocol } from "@vscode/debugprotocol";
import { UserError } from "../../server/base/errors";
import type { ConsoleViews } from "../console/console";
import type { NotebookSession } from "../run/session";
import { Breakpoints, type Sources } from "./breakpoints";
import { findChunk, requireInstalledR } from "./chunkToDebug";
import { Debuggee } from "./debuggee";
import { evaluate, listFrames, listScopes, listVariables } from "./inspection";
import type { ResumeMode, Stop } from "./protocol";

export interface Launch {
  file: string;
  /** Its label. Without one, the chunk is that at `line`. */
  chunk?: string;
  line?: number;
  noDebug?: boolean;
}

export interface DebugHost extends Sources {
  open(file: string): Promise<{
    session: NotebookSession;
    /** The setting that selects its R. */
    r?: string;
    /** Runs what is stale down to this line. */
    catchUp(lastLine: number): Promise<unknown>;
    views?: ConsoleViews;
  }>;
}

const THREAD = 1;
const PAUSE_PATIENCE_MS = 1000;

const capabilities: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsConditionalBreakpoints: true,
  supportsEvaluateForHovers: true,
  supportsClipboardContext: true,
  exceptionBreakpointFilters: [{ filter: "error", label: "Uncaught errors", default: true }],
};

export class ChunkDebugAdapter extends DebugSession {
  private launched?: { debuggee: Debuggee; breakpoints: Breakpoints };
  private stopsOnError = true;
  private pausing?: NodeJS.Timeout;
  private hasEnded = false;

  /** Each gives the body of its response. */
  private readonly handlers: Record<string, (parameters: never) => unknown> = {
    initialize: () => capabilities,
    launch: (launch: Launch) => this.launch(launch),
    setBreakpoints: ({ source, breakpoints = [] }: DebugProtocol.SetBreakpointsArguments) => ({
      breakpoints: this.active.breakpoints.set(source.path ?? "", breakpoints),
    }),
    setExceptionBreakpoints: ({ filters }: DebugProtocol.SetExceptionBreakpointsArguments) => {
      this.stopsOnError = filters.includes("error");
    },
    configurationDone: () => void this.runChunk(this.active.debuggee),
    threads: () => ({ threads: [{ id: THREAD, name: "R" }] }),
    stackTrace: ({ startFrame = 0, levels }: DebugProtocol.StackTraceArguments) => {
      const frames = listFrames(this.active.debuggee, this.host);
      const stackFrames = frames.slice(startFrame, startFrame + (levels || Infinity));
      return { stackFrames, totalFrames: frames.length };
    },
    scopes: ({ frameId }: DebugProtocol.ScopesArguments) => ({
      scopes: listScopes(this.active.debuggee, frameId),
    }),
    variables: async (parameters: DebugProtocol.VariablesArguments) => ({
      variables: await listVariables(this.active.debuggee, parameters),
    }),
    evaluate: (parameters: DebugProtocol.EvaluateArguments) =>
      evaluate(this.active.debuggee, parameters),
    continue: () => this.resume("continue"),
    next: () => this.resume("over"),
    stepIn: () => this.resume("in"),
    stepOut: () => this.resume("out"),
    pause: () => this.pause(),
    disconnect: () => this.end(),
  };

  constructor(private readonly host: DebugHost) {
    super();
  }

  override dispose(): void {
    void this.end();
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const response: DebugProtocol.Response = new Response(request);
    const handle = async (): Promise<unknown> => {
      const handler = this.handlers[request.command];
      if (!handler) throw new UserError(`Selvage's debugger has no "${request.command}".`);
      return handler(request.arguments as never);
    };
    handle().then(
      (body) => this.sendResponse({ ...response, body }),
      ({ message }: Error) => this.sendResponse({ ...response, success: false, message }),
    );
  }

  private get active(): { debuggee: Debuggee; breakpoints: Breakpoints } {
    if (!this.launched) throw new UserError("The debugger's R has not started yet.");
    return this.launched;
  }

  private async launch({ file, chunk: label, line, noDebug }: Launch): Promise<void> {
    if (typeof file !== "string") throw new UserError('The launch configuration needs a "file".');
    const { session, r, catchUp, views } = await this.host.open(file);
    requireInstalledR(r);
    const { startLine } = findChunk(session.notebook, label, line).chunk;
    await catchUp(startLine - 1);
    await session.update();
    if (this.hasEnded) return;
    const debuggee: Debuggee = new Debuggee(findChunk(session.notebook, label, line), {
      views,
      onOutput: (text, category) => this.sendEvent(new OutputEvent(text, category)),
      onStop: (stop) => this.announce(stop),
      onNewCode: () => {
        for (const placed of breakpoints.placeAgain())
          this.sendEvent(new BreakpointEvent("changed", placed));
      },
      orders: () => ({
        breakpoints: noDebug ? [] : breakpoints.forR(),
        stopsOnError: this.stopsOnError && !noDebug,
        wantsPause: !!this.pausing,
      }),
    });
    const breakpoints = new Breakpoints(debuggee.code, this.host);
    this.launched = { debuggee, breakpoints };
    try {
      await debuggee.load(session);
    } catch (error) {
      if (this.hasEnded) return;
      await this.end();
      throw error;
    }
    this.sendEvent(new InitializedEvent());
  }

  private async runChunk(debuggee: Debuggee): Promise<void> {
    const isClean = await debuggee.run().catch(({ message }: Error) => {
      if (!this.hasEnded) this.sendEvent(new OutputEvent(`${message}\n`, "stderr"));
      return false;
    });
    if (this.hasEnded) return;
    await this.end();
    this.say(`Chunk ${debuggee.chunk.label} ${isClean ? "has finished" : "failed"}.`);
    this.sendEvent(new ExitedEvent(isClean ? 0 : 1));
    this.sendEvent(new TerminatedEvent());
  }

  private announce({ reason, text }: Stop): void {
    this.endPausing();
    const body: DebugProtocol.StoppedEvent["body"] = {
      reason: reason === "end" ? "step" : reason,
      text: text ?? undefined,
      threadId: THREAD,
      allThreadsStopped: true,
    };
    this.sendEvent(new Event("stopped", body));
  }

  private resume(mode: ResumeMode): Promise<void> {
    return this.active.debuggee.resume(mode);
  }

  private pause(): void {
    if (this.active.debuggee.stop) return;
    this.pausing ??= setTimeout(
      () => this.say("R is busy inside a package. It will pause at your code's next statement."),
      PAUSE_PATIENCE_MS,
    );
  }

  private endPausing(): void {
    clearTimeout(this.pausing);
    this.pausing = undefined;
  }

  private say(sentence: string): void {
    this.sendEvent(new OutputEvent(`${sentence}\n`, "console"));
  }

  private async end(): Promise<void> {
    this.hasEnded = true;
    this.endPausing();
    await this.launched?.debuggee.dispose();
  }
}
