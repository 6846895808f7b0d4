// A part is some consecutive statements of a chunk. Its record serves any chunk that has the same
// statements, whatever their comments and however the results are to be shown.
import { statementsOf, type Statement } from "../../server/analysis/statements";
import { resolvedChunksOf } from "../../server/document/blockChunks";
import type { ChunkOption, Notebook } from "../../server/document/model";
import { digest } from "../system/digest";
import type { Dependencies } from "./dependencies";
import { allHazardsOf, type Part, type StepRecord } from "./record";
import { hasHazard } from "./hazards";
import { entriesOf, isKind, keyOf, keysOf, parseKey, type Key } from "./keys";
import { LABEL_READERS } from "./knownFunctions";
import { findHolding } from "./lookup";
import type { FinishedStep } from "./recording";
import { CHAINS, type StateHashes } from "./stateHashes";
import type { Step } from "./step";
import { DISPLAY_OPTIONS } from "./usage";

/** A part that took less is run again rather than looked up. statements.R pauses after as long. */
export const SLOW_PART_MS = 1000;

/** With these, knitr runs other code than the chunk's text, or keeps plots by their number. */
const INDIVISIBLE = /^(code|file|child|ref\.label|engine|opts\.label|tidy|fig\.keep|fig\.process)$/;

/** They change nothing in a statement that has run without an error. */
const NEUTRAL = /^(eval|error|cache|purl)$/;

export interface Division {
  code: string;
  statements: Statement[];
  /** Name the options that bear on computing, and all of them. */
  computing: string;
  options: string;
}

/** Undefined for a step that can only be run as a whole. */
export function divide(step: Step, notebook: Notebook, state: StateHashes): Division | undefined {
  const { block } = step;
  if (block?.kind !== "chunk" || block.engine !== "r" || step.mustRun) return undefined;
  const [resolved] = resolvedChunksOf(notebook, block);
  const isPlain = ({ name, value }: ChunkOption): boolean =>
    value !== undefined &&
    !INDIVISIBLE.test(name) &&
    (value === true || (name !== "eval" && name !== "cache"));
  const hasHooks = [...state.ambient.keys()].some(
    (key) =>
      isKind(key, "knit_hooks", "opts_hooks") ||
      (isKind(key, "opts_chunk") && INDIVISIBLE.test(parseKey(key).name)),
  );
  if (!resolved?.codeIsKnown || resolved.isOff || hasHooks || !block.options.every(isPlain))
    return undefined;
  const code = resolved.code.map(({ text }) => text).join("\n");
  const statements = statementsOf(code);
  const options = block.options.map(({ name, value }) => [name, value] as const);
  const computing = options.filter(([name]) => !DISPLAY_OPTIONS.test(name) && !NEUTRAL.test(name));
  return statements.length > 0
    ? { code, statements, computing: digest(computing.sort()), options: digest(options) }
    : undefined;
}

/** Parts are filed by their first statement. */
export function folderOf({ statements, computing }: Division, from: number): string {
  return digest("part", computing, statements[from]?.bare);
}

export function nameOfPart(division: Division, from: number, part: Omit<Part, "name">): string {
  const { code, statements, computing, options } = division;
  const own = statements.slice(from, from + part.count);
  return digest(
    part.needsOptions ? options : computing,
    own.map(({ text, bare }) => (part.needsComments ? text : bare)),
    // An unfinished plot comes after the comments that end its chunk.
    part.hasFigures && [
      own.at(-1) === statements.at(-1),
      own.at(-1)?.endLine === code.split("\n").length,
    ],
  );
}

/** What a run of some statements turned out to need, beyond what it read. */
export function describePart(
  { output, observation, stored, inferred }: FinishedStep,
  files: StepRecord["files"],
): Omit<Part, "name" | "count"> | undefined {
  const bytes = output.part?.shown && Buffer.from(output.part.shown);
  if (!bytes) return undefined;
  const asked = observation.usage.chunkOptions;
  const hasFigures = output.figures.length > 0;
  // R keeps the source of functions and braces, comments and all, and may print it.
  const mayShowSource =
    bytes.includes("#") || Object.keys(files).length > 0 || observation.usage.showsSource;
  return {
    shown: [{ from: 0, bytes: bytes.toString("base64") }],
    needsComments: stored.holdsSource || !!mayShowSource,
    needsOptions: asked.some((name) => name === "*" || DISPLAY_OPTIONS.test(name)),
    needsLabel:
      hasFigures ||
      asked.some((name) => name === "*" || name === "label") ||
      [...LABEL_READERS].some((name) => inferred.words.has(name)),
    hasFigures,
  };
}

/** A record without its dependence on the chunk around it. */
function asPart(record: StepRecord, isHidden: boolean): StepRecord {
  const { needsOptions, needsLabel } = record.part as Part;
  const isForDisplay = (key: Key): boolean =>
    isKind(key, "own-section") ||
    (isKind(key, "label") && (isHidden || !needsLabel)) ||
    (isKind(key, "opts_chunk") && !needsOptions && DISPLAY_OPTIONS.test(parseKey(key).name));
  return {
    ...record,
    reads: Object.fromEntries(entriesOf(record.reads).filter(([key]) => !isForDisplay(key))),
    usage: record.usage && { ...record.usage, ignoresDisplay: !needsOptions },
  };
}

/** Whether more statements can follow it in another process, as if in the same chunk. */
function canBeContinued({ usage, writes, files, output }: StepRecord, isHidden: boolean): boolean {
  const setsKnitr = keysOf(writes).some((key) =>
    isKind(key, "opts_chunk", "opts_knit", "opts_hooks", "opts_template", "knit_hooks", "code"),
  );
  const isOpen = (usage?.touchesDevice ?? true) || Object.keys(files).length > 0;
  return (
    !setsKnitr &&
    output.exit === undefined &&
    !CHAINS.some((chain) => writes[keyOf(chain)]) &&
    (isHidden || !isOpen)
  );
}

/** knitr shows a chunk's results with the hooks and settings that its code has left. */
function shapesOwnDisplay({ writes, output }: StepRecord): boolean {
  return (
    output.exit !== undefined ||
    keysOf(writes).some(
      (key) =>
        isKind(key, "knit_hooks", "opts_knit") ||
        (isKind(key, "option") && /^(knitr|width$)/.test(parseKey(key).name)),
    )
  );
}

export class StoredParts {
  /** `isHidden`: nothing that the chunk shows is wanted. `previous` is its last record. */
  constructor(
    private readonly division: Division,
    private readonly dependencies: Dependencies,
    private readonly previous: StepRecord | undefined,
    private readonly isHidden: boolean,
  ) {}

  /** The longest part that starts at this statement and holds. */
  async find(from: number, dependencies: Dependencies): Promise<StepRecord | undefined> {
    const parts = this.candidates(from)
      .sort((left, right) => countOf(right) - countOf(left))
      .map((record) => asPart(record, this.isHidden));
    for (const part of parts) {
      const { record } = (await findHolding([part], dependencies)) ?? {};
      if (record) return record;
    }
    return undefined;
  }

  /** The statements at which a slow part starts, so that a run can stop there and look. */
  slowStarts(after: number): number[] {
    return [...this.division.statements.keys()].filter(
      (from) => from > after && this.candidates(from).some(isSlowPart),
    );
  }

  private candidates(from: number): StepRecord[] {
    const { division, previous, isHidden } = this;
    const { step, context } = this.dependencies;
    const whole = from === 0 ? [previous ?? [], context.store.recordsOf(step.key)].flat() : [];
    if (whole.some((record) => hasHazard(allHazardsOf(record), "differed"))) return [];
    return [...whole, ...context.store.recordsOf(folderOf(division, from))].filter((record) => {
      const { part, hazards } = record;
      if (!part || hazards || part.name !== nameOfPart(division, from, part)) return false;
      const isLast = from + part.count === division.statements.length;
      return (
        (isLast ? !shapesOwnDisplay(record) : canBeContinued(record, isHidden)) &&
        (isHidden || isSlowPart(record) || (isLast && from === 0))
      );
    });
  }
}

export function isSlowPart({ run }: StepRecord): boolean {
  return run.milliseconds >= SLOW_PART_MS;
}

export function countOf({ part }: StepRecord): number {
  return part?.count ?? 0;
}
