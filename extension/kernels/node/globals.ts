import { Console } from "node:console";
import process from "node:process";
import { StringDecoder } from "node:string_decoder";
import { inspect } from "node:util";
import seedrandom from "seedrandom";
import { describeThrown } from "./evaluator";
import { htmlBlock } from "./htmlBlock";
import type { NodeOutput, NodeStart } from "./output";

type Emit = (output: NodeOutput) => void;

/** Sets up what chunks find in their process: console, `display`, `params` and the seed. */
export function installGlobals({ seed, params }: NodeStart, emit: Emit): void {
  capture(process.stdout, "text", emit);
  capture(process.stderr, "warning", emit);
  const { stdout, stderr } = process;
  Object.assign(console, new Console({ stdout, stderr, colorMode: false, ignoreErrors: false }));

  Math.random = seedrandom(String(seed));
  Object.assign(globalThis, { display: createDisplay(emit) }, params && { params });

  const warn = (what: string) => (thrown: unknown) =>
    emit({ kind: "warning", text: `${what}: ${describeThrown(thrown)}\n` });
  process.on("uncaughtException", warn("Uncaught in a callback"));
  process.on("unhandledRejection", warn("Unhandled rejection"));
}

function capture(stream: NodeJS.WriteStream, kind: NodeOutput["kind"], emit: Emit): void {
  const decoder = new StringDecoder("utf8");
  stream.write = (data: string | Uint8Array, ...rest: unknown[]): boolean => {
    const encoding = typeof rest[0] === "string" ? (rest[0] as BufferEncoding) : "utf8";
    const text = decoder.write(typeof data === "string" ? Buffer.from(data, encoding) : data);
    emit({ kind, text });
    const callback = rest.at(-1);
    if (typeof callback === "function") process.nextTick(callback);
    return true;
  };
}

function createDisplay(emit: Emit): Record<string, (text: unknown) => void> {
  const method = (name: string, toMarkdown: (text: string) => string) => (text: unknown) => {
    if (typeof text !== "string") {
      throw new TypeError(`display.${name} takes a string, not ${inspect(text, { depth: 0 })}`);
    }
    emit({ kind: "markdown", text: toMarkdown(text) });
  };
  return {
    markdown: method("markdown", (text) => text),
    html: method("html", htmlBlock),
    svg: method("svg", (text) =>
      htmlBlock(text.replace(/<\?xml[^>]*>|<!DOCTYPE[^>[]*(\[[^\]]*\])?\s*>/gi, "")),
    ),
  };
}
