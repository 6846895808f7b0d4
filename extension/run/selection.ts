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
  CodeLine,
  FileSource,
  Notebook,
  Span,
} from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { withRTree } from "../../server/document/rParser";
import type { BlockOutput } from "../kernels/kernel";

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
  { chunk, above, code }: SelectedCode,
  base: FileSource,
  isJoined: boolean,
): SelectionNotebook {
  const { file, text } = document;
  const here = { file, line: chunk.startLine, offset: 0 };
  const kept = chunk.options.filter(
    ({ name, value }) => KEPT_OPTIONS.test(name) && /^(number|string|boolean)$/.test(typeof value),
  );
  const spell = (value: unknown): string =>
    typeof value === "boolean" ? String(value).toUpperCase() : JSON.stringify(value);
  const options = kept.map(({ name, value }) => `, ${name}=${spell(value)}`).join("");
  const fence = (label: string, isShown: boolean, body: CodeLine[]): CodeLine[] => [
    {
      ...here,
      text: `\`\`\`\`\`\`{r ${label}, eval=TRUE, error=FALSE, results="markup", include=${isShown ? "TRUE" : "FALSE"}${options}}`,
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
  const copy = `${text.slice(0, chunk.span.start)}${lines.map((line) => line.text).join("\n")}\n${text.slice(chunk.span.start)}`;
  const files = withOverlay(base, (other) => (other === file ? copy : undefined));
  const notebook = resolveNotebook(file, files);
  const find = (label: string): Block | undefined =>
    notebook.document.blocks.find((block) => block.kind === "chunk" && block.label === label);
  return {
    notebook,
    last: find(LABEL) as Block,
    above: find(ABOVE),
    locate(location) {
      const line = location.file === file ? lines[location.line - chunk.startLine] : undefined;
      return line ? { file: line.file, line: line.line } : location;
    },
  };
}

export interface SelectionResult {
  output?: BlockOutput;
  error?: UserError;
}

/** `run` takes a copy of the notebook down to its `last` block, and gives that block's output. */
export async function runSelectedCode(
  notebook: Notebook,
  selected: SelectedCode,
  files: FileSource,
  run: (copy: SelectionNotebook) => Promise<BlockOutput | undefined>,
  isJoined = false,
): Promise<SelectionResult> {
  const copy = notebookForSelection(notebook, selected, files, isJoined);
  try {
    return { output: await run(copy) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (!isJoined && error.message.includes("plot.new")) {
      return runSelectedCode(notebook, selected, files, run, true);
    }
    error.location &&= copy.locate(error.location);
    error.message = error.message.replace(/ \(reached from [^)]*\)$/, "");
    return { error };
  }
}
