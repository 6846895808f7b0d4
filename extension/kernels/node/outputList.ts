import { LIMITS } from "../../../server/document/limits";
import type { TextListener } from "../kernel";
import type { NodeOutput } from "./output";
import { displayLimit, printLimit } from "./protocol";

/** The outputs of one chunk, of bounded size however long the chunk goes on printing. */
export class OutputList {
  readonly outputs: NodeOutput[] = [];
  private printed = 0;
  private displayed = 0;
  private onText?: TextListener;

  /** It has printed so much that it is unlikely ever to end. */
  get isFlooded(): boolean {
    return this.printed > LIMITS.printedCharacters;
  }

  /** The listener first gets what arrived while no chunk ran. */
  listen(onText: TextListener | undefined): void {
    this.onText = onText;
    for (const { kind, text } of this.outputs) if (kind !== "markdown") onText?.(text);
  }

  add({ kind, text }: NodeOutput): void {
    if (kind === "markdown") this.display(text);
    else this.print(kind, text);
  }

  private print(kind: NodeOutput["kind"], text: string): void {
    const room = printLimit - this.printed;
    this.printed += text.length;
    if (room < 0) return;
    this.append(kind, text.slice(0, room));
    if (text.length > room) this.reportCut("Printed", printLimit);
  }

  private display(text: string): void {
    if (this.displayed > displayLimit) return;
    this.displayed += text.length;
    if (this.displayed > displayLimit) this.reportCut("Displayed", displayLimit);
    else this.append("markdown", text);
  }

  private reportCut(what: string, limit: number): void {
    const count = limit.toLocaleString("en");
    this.append("warning", `${what} output passed ${count} characters; the rest is left out.\n`);
  }

  private append(kind: NodeOutput["kind"], text: string): void {
    if (!text) return;
    const last = this.outputs.at(-1);
    if (kind !== "markdown" && last?.kind === kind) last.text += text;
    else this.outputs.push({ kind, text });
    if (kind !== "markdown") this.onText?.(text);
  }
}
