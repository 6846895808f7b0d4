import type { Location } from "../base/location";
import type { Certainty } from "../document/knitState";
import type { Excerpt } from "../document/lines";
import type { CodeLine, FileSource, Notebook, Place, ResolvedChunk, Span } from "../document/model";
import { FlowBuilder } from "./flowBuilder";
import type { CodeNames, Definition, Named, Use } from "./model";
import { afterwards, isSureAt } from "./scopes";

/** R code that is parsed as one. `place` leads from a span of `text` to its file. */
export interface Piece extends Excerpt {
  kind: "chunk" | "option" | "inline" | "script";
  lines: CodeLine[];
  names: CodeNames;
  /** The chunk that holds it or sources it. */
  chunk?: ResolvedChunk;
  runs: Certainty;
  toleratesErrors: boolean;
  /** Whether an engine that only a run can tell may take the code in place of R. */
  mayBeForeign?: boolean;
}

/** A definition or a use of a workspace name. Its span is relative to its piece. */
export interface FlowName extends Named {
  piece: Piece;
  /** Rises in knit order. */
  order: number;
  definition?: Definition;
  use?: Use;
}

/**
 * Something that brings in names unseen. `library` loads the R/ folder, `code` runs code that was
 * not found, and `unknown` is a call such as `load()`.
 */
export interface FlowEffect {
  kind: "library" | "code" | "package" | "unknown";
  /** The package or the function, if it is known. */
  name: string;
  order: number;
  place: Place;
}

/** All the R code of a notebook, or of a script by itself, in the order in which it runs. */
export interface Flow {
  file: string;
  notebook?: Notebook;
  pieces: Piece[];
  names: FlowName[];
  byName: Map<string, FlowName[]>;
  effects: FlowEffect[];
  /** Text that may name R variables, though it is not R code with a place. */
  foreignChunks: (Location & { engine: string; text: string })[];
  blockOrders: { file: string; span: Span; order: number }[];
}

interface Position {
  file: string;
  offset: number;
}

const flows = new WeakMap<Notebook, Flow>();

export function flowOf(notebook: Notebook, files: FileSource): Flow {
  let flow = flows.get(notebook);
  if (!flow) {
    const builder = new FlowBuilder(notebook.document.file, files, notebook);
    builder.addDocument(notebook.document, "sure");
    flows.set(notebook, (flow = builder.flow));
  }
  return flow;
}

export function flowOfScript(file: string, files: FileSource): Flow {
  const builder = new FlowBuilder(file, files);
  builder.addScript(file, { kind: "script", runs: "sure", toleratesErrors: false });
  return builder.flow;
}

export function placeOf({ piece, span }: { piece: Piece; span: Span }): Place {
  return piece.place(span);
}

/** Where a position in a file lies in the piece's text, if it does. */
export function offsetIn({ lines }: Piece, { file, offset }: Position): number | undefined {
  let start = 0;
  for (const line of lines) {
    const column = offset - line.offset;
    if (column >= 0 && column <= line.text.length && line.file === file) return start + column;
    start += line.text.length + 1;
  }
  return undefined;
}

export function orderAt(flow: Flow, cursor: Position): number {
  const blocks = flow.blockOrders.filter(({ file }) => file === cursor.file);
  const block = blocks.findLast(({ span }) => span.start <= cursor.offset);
  const last = flow.names.findLast(({ piece, span, definition }) => {
    if (piece.lines[0]!.file !== cursor.file) return false;
    const place = piece.place(definition?.statement ?? span);
    return (
      place.file === cursor.file &&
      place.span.end <= cursor.offset &&
      place.span.start >= (block?.span.start ?? 0)
    );
  });
  if (!last)
    return (
      block?.order ??
      flow.names.find(({ piece }) => piece.lines[0]!.file === cursor.file)?.order ??
      Infinity
    );
  // What a `source()` call brings in follows the call's own names.
  const next = flow.names.find(
    ({ order, piece }) =>
      order > last.order &&
      (piece.kind !== "script" || piece === last.piece || piece.chunk !== last.piece.chunk),
  );
  return next?.order ?? Infinity;
}

interface DefinedName {
  name: string;
  place: Place;
  isFunction: boolean;
  label?: string;
}

/** The latest definition of each name that is set by the time the knit gets to the cursor. */
export function namesDefinedBefore(flow: Flow, cursor: Position): DefinedName[] {
  const limit = orderAt(flow, cursor);
  const latest = new Map<string, FlowName>();
  for (const entry of flow.names) {
    if (entry.order >= limit) break;
    const isSeen = entry.piece.runs !== "never" || offsetIn(entry.piece, cursor) !== undefined;
    if (entry.definition && isSeen) latest.set(entry.name, entry);
  }
  return [...latest.values()].map(toDefinedName);
}

export function namesDefinedIn(flow: Flow): DefinedName[] {
  return flow.names.filter(({ definition }) => definition).map(toDefinedName);
}

function toDefinedName(entry: FlowName): DefinedName {
  return {
    name: entry.name,
    place: placeOf(entry),
    isFunction: entry.definition!.isFunction,
    label: entry.piece.chunk?.label,
  };
}

function namesOfChunk(flow: Flow, chunk: ResolvedChunk): FlowName[] {
  return flow.names.filter(({ piece }) => piece.chunk === chunk && piece.kind !== "option");
}

/** The workspace names that the chunk may read before it sets them. */
export function inputsOf(flow: Flow, chunk: ResolvedChunk): string[] {
  const own = namesOfChunk(flow, chunk);
  const start = own[0]?.order ?? 0;
  const inputs = new Set<string>();
  for (const { name, use, order, piece } of own) {
    if (!use) continue;
    const setters = flow.byName
      .get(name)!
      .filter(({ definition }) => definition && !(use.isCall && definition.isData));
    const isSetHere = setters.some(
      (setter) =>
        setter.order >= start &&
        setter.piece.chunk === chunk &&
        (setter.order < order || use.inFunction) &&
        isSureAt(setter.definition!, setter.piece === piece ? use.span : afterwards),
    );
    const isSetAbove = setters.some(
      (setter) => setter.order < start && setter.piece.runs !== "never",
    );
    const isParameters = name === "params" && !!flow.notebook?.document.frontMatter?.params[0];
    if (!isSetHere && (isSetAbove || isParameters)) inputs.add(name);
  }
  return [...inputs];
}

/** The names that the chunk sets or updates. A function that uses one may be called at any time. */
export function outputsOf(
  flow: Flow,
  chunk: ResolvedChunk,
): { name: string; isUsedLater: boolean }[] {
  const own = namesOfChunk(flow, chunk);
  const end = own.at(-1)?.order ?? 0;
  const set = own.filter(({ definition, use }) => definition ?? (use!.isUpdated && !use!.scope));
  return [...new Set(set.map(({ name }) => name))].map((name) => {
    const namesakes = flow.byName.get(name)!;
    const replaced = namesakes.find(
      ({ order, definition, piece }) =>
        order > end && definition?.isConditional === false && piece.runs === "sure",
    );
    const isUsedLater =
      namesakes.some(
        ({ use, order, piece }) =>
          use &&
          (order > end
            ? order < (replaced?.order ?? Infinity)
            : use.inFunction && piece.chunk !== chunk),
      ) ||
      flow.pieces.some(({ names }) =>
        names.mentions.some(({ kind, name: text }) =>
          kind === "lookup" ? text === name : kind === "dynamic" && name.startsWith(text),
        ),
      );
    return { name, isUsedLater };
  });
}
