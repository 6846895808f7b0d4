import type { Chunk, Notebook } from "../../../server/document/model";
import type { BlockOutput } from "../../kernels/kernel";
import { overwriteLines } from "../../run/liveText";
import { isCurrent, type BlockView } from "../../run/results";
import { codeMarkdown, showsOutput } from "./block";
import { frameWidgets, type Framed } from "./widgets";

export interface ShownChunk extends Framed {
  /** As Markdown. Set where the output on show may have come from other code. */
  presentCode?: string;
}

/** What stands in the preview for each chunk. An output is worked through once, and not at each key. */
export class ChunkOutputs {
  private readonly framed = new WeakMap<BlockOutput, Framed & { madeFor: string }>();
  /** The chunk's code when the output was last current; null if it was stale from the first. */
  private readonly sources = new WeakMap<BlockOutput, string | null>();

  constructor(private readonly isTrusted: () => boolean) {}

  show(notebook: Notebook, chunk: Chunk, view: BlockView): ShownChunk {
    const { output, state } = view;
    const code = codeMarkdown(notebook, chunk);
    if (!output || !showsOutput(view)) return { markdown: code, widgets: new Map() };
    if (isCurrent(state)) this.sources.set(output, code);
    else if (state === "stale" && !this.sources.has(output)) this.sources.set(output, null);
    const isOtherCode = this.sources.has(output) && this.sources.get(output) !== code;
    const presentCode = isOtherCode && !chunk.include ? code : undefined;
    return { ...this.frame(output, chunk.indent), presentCode };
  }

  private frame(output: BlockOutput, indent: string): Framed {
    const madeFor = `${this.isTrusted()}${indent}`;
    const known = this.framed.get(output);
    if (known?.madeFor === madeFor) return known;
    const markdown = overwritePrinted(removeIndent(output.markdown, indent));
    const made = { ...frameWidgets(markdown, output, this.isTrusted()), madeFor };
    this.framed.set(output, made);
    return made;
  }
}

/** knitr indents output as its chunk is indented; here the slot already stands at that depth. */
function removeIndent(markdown: string, indent: string): string {
  const blank = indent.trimEnd();
  const strip = (line: string): string =>
    line.startsWith(indent) ? line.slice(indent.length) : line.trimEnd() === blank ? "" : line;
  return indent ? markdown.split("\n").map(strip).join("\n") : markdown;
}

/** A carriage return goes back as far as the mark that knitr puts before printed text. */
function overwritePrinted(markdown: string): string {
  if (!markdown.includes("\r")) return markdown;
  const overwrite = (line: string): string => {
    const mark = /^#[#>]? /.exec(line)?.[0] ?? "";
    return mark + overwriteLines(line.slice(mark.length));
  };
  return markdown.split("\n").map(overwrite).join("\n");
}
