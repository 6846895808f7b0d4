import path from "node:path";
import { fileReadBy } from "./codeEffects";
import type { Certainty, KnitState, Script } from "./knitState";
import { LIMITS } from "./limits";
import { splitLines } from "./lines";
import type { Chunk, ChunkOption, CodeLine, Document, LabelUse, Place } from "./model";
import { findOption } from "./parse";
import { evaluatePaths } from "./paths";
import { expandReferences } from "./references";
import { parseRExpression } from "./rSyntax";
import { splitList, toStrings } from "./rValues";

/** A chunk at its turn in the knit. */
export interface Turn {
  state: KnitState;
  document: Document;
  chunk: Chunk;
  label: string;
  /** Whether the knit gets to this chunk, whatever its `eval`. */
  reached: Certainty;
}

interface Code {
  code: CodeLine[];
  codeIsKnown: boolean;
}

/** An option that is given, and not as NULL. */
export function activeOption(chunk: Chunk, name: string): ChunkOption | undefined {
  const option = findOption(chunk, name);
  return option?.value === null ? undefined : option;
}

/** The place of the chunk's label, or the start of its header. */
export function placeOfChunk(document: Document, chunk: Chunk): Place {
  const { start } = chunk.span;
  return placeInChunk(document, chunk, chunk.labelSpan ?? { start, end: start });
}

export function placeInChunk({ file, text }: Document, chunk: Chunk, span: Place["span"]): Place {
  const breaks = text.slice(chunk.span.start, span.start).match(/\r\n?|\n/g)?.length ?? 0;
  return { file, line: chunk.startLine + breaks, span };
}

/** Where one item of an option's value is written; the whole value if it is computed. */
function placeOfItem({ document, chunk }: Turn, { valueSpan }: ChunkOption, item: string): Place {
  const source = document.text.slice(valueSpan.start, valueSpan.end);
  let index = item ? source.indexOf(item) : -1;
  for (; index >= 0; index = source.indexOf(item, index + 1)) {
    const around = source.charAt(index - 1) + source.charAt(index + item.length);
    if (/^[\s"',;[\]]*$/.test(around)) break;
  }
  const start = valueSpan.start + index;
  return placeInChunk(document, chunk, index < 0 ? valueSpan : { start, end: start + item.length });
}

/** The files that `child`, `file` or `code` names; undefined for any that cannot be had. */
export function openOptionFiles(
  turn: Turn,
  option: ChunkOption,
  kind: "child" | "file" | "code",
  certainty: Certainty,
): (Script | undefined)[] {
  const { state, document } = turn;
  // Options are evaluated in the folder in which the knit began.
  const start = path.dirname(state.notebook.document.file);
  const context = state.pathContext(start);
  const expression = option.expression ? parseRExpression(option.expression) : undefined;
  const names =
    kind === "code"
      ? evaluatePaths(fileReadBy(expression), context)
      : (toStrings(option.value) ?? evaluatePaths(expression, context));
  if (!names) return [undefined];
  const directory = kind === "code" ? start : state.directoryFor(document.file);
  return (kind === "child" ? splitList(names) : names).map((name) =>
    state.open({ ...placeOfItem(turn, option, name), kind }, name, directory, certainty),
  );
}

/** The code that knitr would give the chunk now. */
export function findChunkCode(turn: Turn): Code {
  const { state, chunk } = turn;
  const found = codeFromOptions(turn) ?? codeFromLabels(turn);
  const dependson = activeOption(chunk, "dependson");
  for (const label of splitList(toStrings(dependson?.value) ?? [])) {
    useLabel(state, { ...placeOfItem(turn, dependson!, label), kind: "dependson", label });
  }
  if (findOption(chunk, "ref.chunk")?.value === false) return found;
  let { codeIsKnown } = found;
  const code = expandReferences(
    found.code,
    (label) => state.labels.get(label)?.code,
    ({ isCyclic, isOverLimit, ...reference }, wasExpanded) => {
      const { label } = reference;
      const isDefined = state.labels.get(label) !== undefined;
      codeIsKnown &&= state.labels.isKnown(label) && (wasExpanded || !isDefined);
      // In other languages, and in verbatim text, such a line may mean something else.
      if (isDefined || chunk.engine === "r") useLabel(state, { ...reference, kind: "reference" });
      if (isOverLimit && isDefined && !isCyclic) {
        const message = `Its references go over the limits: ${LIMITS.references} of them, ${LIMITS.referenceDepth} deep, or ${LIMITS.expandedLines} lines`;
        state.report(placeOfChunk(turn.document, chunk), "error", "too-large", message);
      }
      if (!isCyclic) return;
      const severity = state.severityFor(state.labels.isKnown(label) ? turn.reached : "maybe");
      state.report(reference, severity, "cyclic-reference", `The chunk '${label}' includes itself`);
    },
  );
  return { code, codeIsKnown };
}

function codeFromOptions(turn: Turn): Code | undefined {
  const { state, document, chunk, label } = turn;
  const file = activeOption(chunk, "file");
  const option = file ?? activeOption(chunk, "code");
  if (!option) return undefined;
  const written = file ? undefined : toStrings(option.value);
  const scripts = written
    ? []
    : openOptionFiles(turn, option, file ? "file" : "code", turn.reached);
  const code = written
    ? written.flatMap((item) => item.split("\n")).map((text) => lineInOption(turn, option, text))
    : scripts.flatMap((script) => (script ? splitLines(script.file, script.text) : []));
  const isKnown = !scripts.includes(undefined);
  state.labels.set(label, { code, place: placeOfChunk(document, chunk), isKnown });
  return { code, codeIsKnown: isKnown };
}

function lineInOption(turn: Turn, option: ChunkOption, text: string): CodeLine {
  const { file, line, span } = placeOfItem(turn, option, text);
  return { file, line, offset: span.start, text };
}

function codeFromLabels(turn: Turn): Code {
  const { state, document, chunk, label } = turn;
  const { labels } = state;
  const option = activeOption(chunk, "ref.label");
  if (!option) {
    const code = labels.get(label)?.code ?? [];
    if (!chunk.labelSpan) return { code, codeIsKnown: true };
    const isOwn = code === chunk.code || activeOption(chunk, "child");
    if (!isOwn) useLabel(state, { ...placeOfChunk(document, chunk), kind: "chunk", label });
    return { code, codeIsKnown: labels.isKnown(label) };
  }
  const expression = option.expression ? parseRExpression(option.expression) : undefined;
  const isAsIs = expression?.kind === "call" && expression.name === "I";
  const names = isAsIs
    ? evaluatePaths(expression.arguments[0]?.value, state.pathContext(undefined))
    : toStrings(option.value);
  if (!names) return { code: [], codeIsKnown: false };
  const list = splitList(names);
  for (const name of list) {
    useLabel(state, { ...placeOfItem(turn, option, name), kind: "ref.label", label: name });
  }
  return {
    code: list.flatMap((name) => labels.get(name)?.code ?? []),
    codeIsKnown: list.every((name) => labels.isKnown(name)),
  };
}

function useLabel(state: KnitState, use: LabelUse): void {
  if (!state.isNew(`label ${use.label}`, use)) return;
  const target = state.labels.get(use.label)?.place;
  state.notebook.labelUses.push(target ? { ...use, target } : use);
}
