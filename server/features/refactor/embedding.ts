import { joinLines } from "../../document/lines";
import type { CodeLine, ResolvedChunk } from "../../document/model";
import { Refusal } from "./edits";
import type { Subject } from "./preview";
import { statementsOf } from "./statements";

/** The other R chunks that take in this one's code, by `<<label>>` or `ref.label`. */
export function hostsOf({ notebooks, resolved }: Subject): ResolvedChunk[] {
  const isItself = ({ document, chunk }: ResolvedChunk): boolean =>
    document.file === resolved.document.file && chunk.startLine === resolved.chunk.startLine;
  return notebooks
    .flatMap(({ chunks }) => chunks)
    .filter((other) => other.chunk.engine === "r" && !isItself(other))
    .filter(({ code }) => code.some((line) => isLineOf(resolved, line)));
}

/** Several statements can stand in for code only where it is whole statements at the top level. */
export function checkEmbedding(resolved: ResolvedChunk, host: ResolvedChunk): void {
  const { text } = joinLines(host.code);
  const rowOf = (offset: number): number => text.slice(0, offset).split("\n").length - 1;
  const isTopLevel = statementsOf(text)?.every(({ span }) => {
    const lines = host.code.slice(rowOf(span.start), rowOf(span.end) + 1);
    return new Set(lines.map((line) => isLineOf(resolved, line))).size === 1;
  });
  const where = `The chunk '${host.label}' on line ${host.chunk.startLine}`;
  if (!isTopLevel) throw new Refusal(`${where} embeds this code inside an expression`);
  if (host.directory !== resolved.directory)
    throw new Refusal(`${where} runs this code in another folder, so no path to R/ suits both`);
}

function isLineOf({ chunk, document }: ResolvedChunk, { file, line }: CodeLine): boolean {
  return file === document.file && chunk.startLine < line && line < chunk.endLine;
}
