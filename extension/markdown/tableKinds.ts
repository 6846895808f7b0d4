// Reads the lines of pandoc's four kinds of table: pipe, simple, multiline and grid.

export type Alignment = "left" | "right" | "center" | undefined;

export interface Table {
  head: string[][];
  rows: string[][];
  alignments: Alignment[];
  lineCount: number;
  /** Its cells may hold lists and paragraphs. */
  hasBlocks?: boolean;
  hasSpans?: boolean;
}

/** Gives a line by its distance from the first: empty if it is blank, undefined past the end. */
export type Lines = (offset: number) => string | undefined;

const PIPE_RULE = /^\s*\|?\s*:?-+:?\s*(?:[|+]\s*:?-+:?\s*)*(?:\|\s*)?$/;
const DASHES = /^ {0,3}-+(?: +-+)* *$/;
const GRID_RULE = /^\+(?::?(?:-+|=+):?\+)+\s*$/;
const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]|\p{Emoji_Presentation}/u;

export function readTable(lines: Lines): Table | undefined {
  if (!lines(1)) return undefined;
  return readGrid(lines) ?? readPipes(lines) ?? readMultiline(lines) ?? readSimple(lines);
}

/** The lines from `start` up to the first that fails the test. */
function takeWhile(lines: Lines, start: number, test: (line: string) => unknown): string[] {
  const taken: string[] = [];
  for (let line; (line = lines(start + taken.length)) !== undefined && test(line);)
    taken.push(line);
  return taken;
}

function alignByColons(rule: string): Alignment {
  const [left, right] = [rule.startsWith(":"), rule.endsWith(":")];
  return left && right ? "center" : left ? "left" : right ? "right" : undefined;
}

function readPipes(lines: Lines): Table | undefined {
  const [first = "", rule = ""] = [lines(0), lines(1)];
  if (!first.includes("|") || !/[|+]/.test(rule) || !PIPE_RULE.test(rule)) return undefined;
  const alignments = (rule.match(/:?-+:?/g) ?? []).map(alignByColons);
  const split = (line: string): string[] => {
    const inner = line.trim().replace(/^\||(?<!\\)\|$/g, "");
    let cells = inner.split(/(?<!\\)\|/);
    // The bars too many may be those of code or a formula.
    if (cells.length > alignments.length) {
      const pieces = /(`+).*?\1|\$(?!\s)[^$]*[^\s$]\$(?!\d)|\\.|\|/g;
      cells = inner.replace(pieces, (piece) => (piece === "|" ? "\n" : piece)).split("\n");
    }
    return alignments.map((_, column) => cells[column]?.trim() ?? "");
  };
  const rows = takeWhile(lines, 2, (line) => line.includes("|")).map(split);
  return { head: [split(first)], rows, alignments, lineCount: rows.length + 2 };
}

/** Cuts a line at columns of the screen, where some characters take two. */
function cut(line: string, starts: number[]): string[] {
  const cells = starts.map(() => "");
  let [column, cell] = [0, 0];
  for (const character of line) {
    const width =
      character < "\u0300" ? 1 : /\p{M}/u.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
    while (width > 0 && column >= (starts[cell + 1] ?? Infinity)) cell++;
    cells[cell] += character;
    column += width;
  }
  return cells;
}

/** Each of `head` and `rows` is the lines of a row. Text is aligned as it is against its dashes. */
function underDashes(rule: string, head: string[], rows: string[][], lineCount: number): Table {
  const dashes = [...rule.matchAll(/-+/g)];
  const starts = dashes.map(({ index }) => index);
  const cellsOf = (row: string[]): string[] => {
    const pieces = row.map((line) => cut(line, starts));
    return starts.map((_, column) =>
      pieces
        .map((cells) => cells[column]?.trim())
        .filter(Boolean)
        .join("\n"),
    );
  };
  const alignments = cut(head[0] ?? rows[0]?.[0] ?? "", starts).map((cell, column): Alignment => {
    const text = cell.slice(column === 0 ? starts[0] : 0).trimEnd();
    const isShort = text.length < (dashes[column]?.[0].length ?? 0);
    if (!text) return undefined;
    return text.startsWith(" ") ? (isShort ? "center" : "right") : isShort ? "left" : undefined;
  });
  return { head: [cellsOf(head)], rows: rows.map(cellsOf), alignments, lineCount };
}

const isRow = (line: string): boolean => line !== "" && !DASHES.test(line);
const hasColumns = (rule: string): boolean => DASHES.test(rule) && /- +-/.test(rule);

function readSimple(lines: Lines): Table | undefined {
  const [first = "", rule = ""] = [lines(0), lines(1)];
  if (!hasColumns(rule) || !isRow(first) || first.startsWith("#")) return undefined;
  const rows = takeWhile(lines, 2, (line) => isRow(line) && !line.startsWith(":::")).map((line) => [
    line,
  ]);
  const isClosed = DASHES.test(lines(rows.length + 2) ?? "");
  return rows.length > 0
    ? underDashes(rule, [first], rows, rows.length + 2 + Number(isClosed))
    : undefined;
}

function readMultiline(lines: Lines): Table | undefined {
  const top = lines(0) ?? "";
  if (!DASHES.test(top) || !top.includes("--")) return undefined;
  const above = takeWhile(lines, 1, isRow);
  const hasHead = DASHES.test(lines(above.length + 1) ?? "") && !!lines(above.length + 2);
  if (above.length === 0 || (!hasHead && !hasColumns(top))) return undefined;
  const start = hasHead ? above.length + 2 : 1;
  const body = takeWhile(lines, start, (line) => !DASHES.test(line) && !line.startsWith("```"));
  if (!DASHES.test(lines(start + body.length) ?? "")) return undefined;
  const isSimple = !hasHead && !body.includes("");
  const rows = isSimple
    ? body
    : body
        .join("\n")
        .split(/\n{2,}/)
        .filter(Boolean);
  const rowLines = rows.map((row) => row.split("\n"));
  return underDashes(
    lines(start - 1) ?? "",
    hasHead ? above : [],
    rowLines,
    start + body.length + 1,
  );
}

function readGrid(lines: Lines): Table | undefined {
  if (!GRID_RULE.test(lines(0) ?? "")) return undefined;
  const all = takeWhile(lines, 0, (line) => /^[+|]/.test(line));
  const rules = all.filter((line) => GRID_RULE.test(line));
  if (rules.length < 2) return undefined;
  const finest = rules.reduce((best, rule) =>
    rule.split("+").length > best.split("+").length ? rule : best,
  );
  const starts = [...finest.matchAll(/\+/g)].map(({ index }) => index).slice(0, -1);
  const headRule = rules.slice(1).find((rule) => rule.includes("="));
  const alignments = (headRule ?? finest).split("+").slice(1, -1).map(alignByColons);
  const table: Table = { head: [], rows: [], alignments, lineCount: all.length, hasBlocks: true };
  let row: string[][] = [];
  for (const line of all.slice(1)) {
    if (!GRID_RULE.test(line)) {
      const cells = cut(line.trimEnd().replace(/\|$/, ""), starts);
      if (cells.some((cell) => !cell.startsWith("|"))) table.hasSpans = true;
      row.push(cells.map((cell) => cell.replace(/^\|/, "").trimEnd()));
      continue;
    }
    table.rows.push(starts.map((_, column) => unindent(row.map((cells) => cells[column] ?? ""))));
    if (line === headRule && table.head.length === 0) table.head = table.rows.splice(0);
    row = [];
  }
  return row.length > 0 ? undefined : table;
}

function unindent(lines: string[]): string {
  const indent = Math.min(...lines.filter(Boolean).map((line) => line.search(/\S/)));
  return lines.map((line) => line.slice(indent)).join("\n");
}
