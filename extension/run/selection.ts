// Runs part of a chunk. The statements above it become a hidden chunk of a copy of the notebook, so
// it gives what it would in document order. Both share their results with the chunk; see cache/parts.ts.
import { UserError } from "../../server/base/errors";
import type { Location } from "../../server/base/location";
import { realLocation } from "../../server/base/paths";
import { forbidsChunks } from "../../server/document/execution";
import { withOverlay } from "../../server/document/files";
import type {
  Block,
  Chunk,
  ChunkOption,
  CodeLine,
  Document,
  FileSource,
  Literal,
  Notebook,
  Span,
} from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { withRTree } from "../../server/document/rParser";
import type { BlockOutput, TextListener } from "../kernels/kernel";
import type { Viewer } from "./looks";

export interface Selection extends Span {
  /** The notebook, or a script that it takes a chunk from. */
  file: string;
}

export interface SelectedCode {
  chunk: Chunk;
  /** The statements before it. */
  above: CodeLine[][];
  code: CodeLine[];
  /** Where the next statement starts, in the selection's file. */
  nextOffset?: number;
  /** Chunk options that replace the chunk's own, as R code. */
  overrides?: Record<string, string>;
}

const LABEL = "selvage-selection";
const ABOVE = "selvage-above";

/** Those that bear on how the statements run. */
const KEPT_OPTIONS = /^(fig\.(width|height|asp|retina)|dev|dpi|message|warning|cache)$/;

/** An empty selection means the statement at, or else after, the cursor. */
export function findSelectedCode(
  { chunks, document, execution }: Notebook,
  selection: Selection,
): SelectedCode {
  if (forbidsChunks(execution)) {
    const setting = execution?.off === "all" ? "engine: markdown" : "execute: enabled: false";
    throw new UserError(`No chunk of this notebook runs, since its settings say "${setting}".`);
  }
  const names = [selection.file, realLocation(selection.file)];
  const isHere = ({ file, offset, text }: CodeLine): boolean =>
    names.includes(file) && offset <= selection.end && selection.start <= offset + text.length;
  const own = chunks.filter((each) => each.document === document && each.code.some(isHere));
  const resolved = own.find(({ chunk }) => chunk.code.some(isHere)) ?? own[0];
  if (resolved?.chunk.engine !== "r")
    throw new UserError("Put the cursor in the code of an R chunk.");
  const { chunk, code } = resolved;
  const starts = [0];
  for (const { text } of code) starts.push((starts.at(-1) as number) + text.length + 1);
  const within = (index: number, offset: number): number => {
    const line = code[index] as CodeLine;
    return (
      (starts[index] as number) + Math.min(Math.max(offset - line.offset, 0), line.text.length)
    );
  };
  const slice = ({ start, end }: Span): CodeLine[] =>
    code.flatMap((line, index) => {
      const [from, to] = [
        Math.max(start - (starts[index] as number), 0),
        end - (starts[index] as number),
      ];
      const isTouched = from <= line.text.length && to >= 0;
      return isTouched
        ? [{ ...line, text: line.text.slice(from, to), offset: line.offset + from }]
        : [];
    });
  const statements = withRTree(code.map(({ text }) => text).join("\n"), (root) =>
    root.namedChildren
      .filter(({ type }) => type !== "comment")
      .map(({ startIndex, endIndex }): Span => ({ start: startIndex, end: endIndex })),
  );
  const first = code.findIndex(isHere);
  const chosen = {
    start: within(first, selection.start),
    end: within(code.findLastIndex(isHere), selection.end),
  };
  const isAtCursor = ({ end }: Span): boolean => end >= chosen.start;
  const onLine = statements.findLast(
    ({ end }) => end > (starts[first] as number) && end < (starts[first + 1] as number),
  );
  const here = statements.find(isAtCursor);
  const isBelow = !here || here.start >= (starts[first + 1] as number);
  const span = selection.start < selection.end ? chosen : (isBelow && onLine) || here;
  if (!span) throw new UserError("There is no statement at the cursor.");
  const next = statements.find(({ start }) => start >= span.end);
  const following = next && slice(next)[0];
  return {
    chunk,
    above: statements.filter(({ end }) => end <= span.start).map(slice),
    code: slice(span),
    nextOffset: following && names.includes(following.file) ? following.offset : undefined,
  };
}

export interface SelectionNotebook {
  notebook: Notebook;
  last: Block;
  above?: Block;
  /** Where a line of the copy really is. */
  locate(location: Location): Location;
}

/** With `isJoined`, the statements above run in the same chunk, as a plot in the making needs. */
function notebookForSelection(
  { document }: Notebook,
  { chunk, above, code, overrides }: SelectedCode,
  base: FileSource,
  isJoined: boolean,
): SelectionNotebook {
  const here = { file: document.file, line: chunk.startLine, offset: 0 };
  const kept = chunk.options.filter(
    ({ name, value }) => KEPT_OPTIONS.test(name) && /^(number|string|boolean)$/.test(typeof value),
  );
  // With other options, the statements above would not share their results with the chunk.
  const options = (isShown: boolean): string => spellOptions(kept, isShown ? overrides : {});
  const fence = (label: string, isShown: boolean, body: CodeLine[]): CodeLine[] => [
    {
      ...here,
      text: `\`\`\`\`\`\`{r ${label}, eval=TRUE, error=FALSE, results="markup", include=${isShown ? "TRUE" : "FALSE"}${options(isShown)}}`,
    },
    // Keeps a first line that starts with `#|` from being read as options.
    { ...here, text: "" },
    ...body,
    { ...here, text: "``````" },
  ];
  const lines = isJoined
    ? fence(LABEL, true, [...above.flat(), ...code])
    : [...(above.length > 0 ? fence(ABOVE, false, above.flat()) : []), ...fence(LABEL, true, code)];
  // The chunk itself stays, for others that refer to it.
  const { notebook, locate } = copyWith(document, chunk, lines, chunk.span.start, base);
  const find = (label: string): Block | undefined =>
    notebook.document.blocks.find((block) => block.kind === "chunk" && block.label === label);
  return { notebook, locate, last: find(LABEL) as Block, above: find(ABOVE) };
}

/** A whole chunk with other options. It keeps its label, and so the names of its figures. */
export interface ChunkDraft {
  chunk: Chunk;
  overrides: Record<string, string>;
}

function notebookForChunk(
  { document }: Notebook,
  { chunk, overrides }: ChunkDraft,
  base: FileSource,
): SelectionNotebook {
  const here = { file: document.file, line: chunk.startLine, offset: 0 };
  const label = chunk.labelSpan ? `, label=${JSON.stringify(chunk.label)}` : "";
  const header = `{${chunk.engine}${label}${spellOptions(chunk.options, overrides)}}`;
  const fence = "`".repeat(6);
  const lines = [{ ...here, text: fence + header }, ...chunk.code, { ...here, text: fence }];
  const copy = copyWith(document, chunk, lines, chunk.span.end, base);
  const last = copy.notebook.document.blocks.find(({ startLine }) => startLine === chunk.startLine);
  return { ...copy, last: last as Block };
}

/** Puts `lines` where the chunk starts. The notebook's text goes on from the offset `rest`. */
function copyWith(
  { file, text }: Document,
  chunk: Chunk,
  lines: CodeLine[],
  rest: number,
  base: FileSource,
): Pick<SelectionNotebook, "notebook" | "locate"> {
  const copy = `${text.slice(0, chunk.span.start)}${lines.map((line) => line.text).join("\n")}\n${text.slice(rest)}`;
  const files = withOverlay(base, (other) => (other === file ? copy : undefined));
  return {
    notebook: resolveNotebook(file, files),
    locate(location) {
      const line = location.file === file ? lines[location.line - chunk.startLine] : undefined;
      return line ? { file: line.file, line: line.line } : location;
    },
  };
}

function spellOptions(options: ChunkOption[], overrides: Record<string, string> = {}): string {
  const own = options.map(({ name, value, expression }) => [
    name,
    expression ?? spell(value ?? null),
  ]);
  return Object.entries({ ...Object.fromEntries(own), ...overrides })
    .map(([name, code]) => `, ${/^[a-z][\w.]*$/i.test(name) ? name : spell(name)}=${code}`)
    .join("");
}

function spell(value: Literal): string {
  if (Array.isArray(value)) return `c(${value.map(spell).join(", ")})`;
  return typeof value === "string" || typeof value === "number"
    ? JSON.stringify(value)
    : String(value).toUpperCase();
}

export interface SelectionResult {
  output?: BlockOutput;
  error?: UserError;
}

export interface SelectionWatchers {
  onText?: TextListener;
  /** A block further up has to run first. Undefined once it is the selection's turn. */
  onWait?(block: Block | undefined): void;
  /** Without one, `View()` and `?` do nothing. */
  viewer?: Viewer;
}

/** `run` takes a copy of the notebook down to its `last` block, and gives that block's output. */
export async function runSelectedCode(
  notebook: Notebook,
  selected: SelectedCode | ChunkDraft,
  files: FileSource,
  run: (copy: SelectionNotebook) => Promise<BlockOutput | undefined>,
  isJoined = false,
): Promise<SelectionResult> {
  const isPart = "code" in selected;
  const copy = isPart
    ? notebookForSelection(notebook, selected, files, isJoined)
    : notebookForChunk(notebook, selected, files);
  try {
    return { output: await run(copy) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (isPart && !isJoined && error.message.includes("plot.new")) {
      return runSelectedCode(notebook, selected, files, run, true);
    }
    error.location &&= copy.locate(error.location);
    for (const entry of error.calls)
      if ("call" in entry) entry.location &&= copy.locate(entry.location);
    error.message = error.message.replace(/ \(reached from [^)]*\)$/, "");
    return { error };
  }
}
