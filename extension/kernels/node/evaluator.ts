import { inspect, types } from "node:util";
import vm from "node:vm";
import { Modules } from "./modules";
import type { NodeOutput, NodeResult } from "./output";
import { ChunkSyntaxError, hooks, rewriteChunk } from "./rewrite";

export interface Evaluation {
  error?: NodeResult["error"];
  /** Aborted where the chunk was abandoned before it ended. */
  signal: AbortSignal;
}

type ChunkFunction = (reportLine: (line: number) => void) => Promise<unknown>;

/** Runs chunks in this process's global scope. */
export class Evaluator {
  private readonly modules: Modules;
  private controller = new AbortController();
  private count = 0;

  constructor(
    directory: string,
    private readonly emit: (output: NodeOutput) => void,
  ) {
    this.modules = new Modules(directory);
    Object.assign(globalThis, { require: this.modules.require, __dirname: directory });
    Object.defineProperty(globalThis, hooks.import, { value: this.modules.import });
    Object.defineProperty(globalThis, hooks.await, { value: this.unlessAbandoned });
    Object.defineProperty(globalThis, hooks.iterate, { value: this.untilAbandoned.bind(this) });
    // Deep enough to reach the chunk's own frame from inside a library.
    Error.stackTraceLimit = 100;
  }

  async evaluate(code: string): Promise<Evaluation> {
    const { signal } = (this.controller = new AbortController());
    const filename = `node-chunk-${++this.count}`;
    let statementLine = 1;
    try {
      this.modules.forgetIfEdited();
      const { names, functions, body } = rewriteChunk(code);
      const run = vm.runInThisContext(body, { filename }) as ChunkFunction;
      names.forEach(declareGlobal);
      vm.runInThisContext(functions, { filename });
      const value = await this.unlessAbandoned(run((line) => (statementLine = line)));
      if (value !== undefined) this.emit({ kind: "text", text: `${inspect(value)}\n` });
      return { signal };
    } catch (thrown) {
      const line = findLine(thrown, filename) ?? statementLine;
      return { signal, error: { message: describeThrown(thrown), line } };
    } finally {
      this.modules.remember();
    }
  }

  /** Leaves the running chunk suspended for good at whatever it awaits. */
  abandon(): void {
    this.controller.abort();
    this.controller = new AbortController();
    this.modules.remember();
  }

  private async *untilAbandoned(values: AsyncIterable<unknown>): AsyncIterable<unknown> {
    let { signal } = this.controller;
    for await (const value of values) {
      if (signal.aborted) await new Promise(() => undefined);
      yield value;
      ({ signal } = this.controller);
    }
  }

  private unlessAbandoned = (awaited: unknown): Promise<unknown> => {
    const { signal } = this.controller;
    return new Promise((resolve, reject) => {
      Promise.resolve(awaited).then(
        (value) => signal.aborted || resolve(value),
        (thrown) => signal.aborted || reject(thrown),
      );
    });
  };
}

/** Some of Node's globals, such as `crypto`, are getters that would ignore an assignment. */
function declareGlobal(name: string): void {
  if (Object.getOwnPropertyDescriptor(globalThis, name)?.writable) return;
  const value: unknown = Reflect.get(globalThis, name);
  Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
}

function findLine(thrown: unknown, filename: string): number | undefined {
  if (thrown instanceof ChunkSyntaxError) return thrown.line;
  if (!types.isNativeError(thrown)) return undefined;
  const line = new RegExp(`${filename}:(\\d+)`).exec(String(thrown.stack))?.[1];
  return line ? Number(line) : undefined;
}

export function describeThrown(thrown: unknown): string {
  if (thrown instanceof Error) return `${thrown.name}: ${thrown.message}`;
  return typeof thrown === "string" ? thrown : inspect(thrown);
}
