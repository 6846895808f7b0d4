// Where the code of a chunk lives, and which chunks run a section.
import type { Location } from "../base/location";
import { resolvedChunksOf } from "./blockChunks";
import { splitLines } from "./lines";
import type { Block, Chunk, CodeLine, Notebook, Section } from "./model";

/** Adjacent lines of one file, from `line` on, as the user now sees them. */
export interface CodeOrigin extends Location {
  lines: string[];
  /** It ends only where the next section starts, and not with a fence of its own. */
  isSection?: boolean;
}

type ReadFile = (file: string) => string | undefined;

/** The other files' code first, then the chunk itself, whose options count too. */
export function originsOf(notebook: Notebook, chunk: Chunk, read: ReadFile): CodeOrigin[] {
  const { file } = notebook.document;
  const borrowed = codeOf(notebook, chunk).filter((line) => line.file !== file);
  const places = new Set(
    borrowed.map(
      (line) => notebook.sections.findLast((section) => holds(section, line)) ?? line.file,
    ),
  );
  return [
    ...[...places].map((place) =>
      typeof place === "string"
        ? { file: place, line: 1, lines: textLines(place, read) }
        : originOfSection(place, read),
    ),
    { file, line: chunk.startLine, lines: chunk.lines },
  ];
}

export function originOfSection(section: Section, read: ReadFile): CodeOrigin {
  const { file, startLine, endLine, labelSpan } = section;
  const lines = textLines(file, read).slice(startLine - 1, endLine);
  const length = lines.findLastIndex((line) => line.trim() !== "") + 1;
  return { file, line: startLine, lines: lines.slice(0, length), isSection: !!labelSpan };
}

export function blocksUsing(notebook: Notebook, section: Section): Block[] {
  return notebook.document.blocks.filter((block) =>
    codeOf(notebook, block).some((line) => holds(section, line)),
  );
}

function codeOf(notebook: Notebook, block: Block): CodeLine[] {
  return resolvedChunksOf(notebook, block).flatMap(({ code }) => code);
}

function holds({ file, startLine, endLine }: Section, place: Location): boolean {
  return place.file === file && startLine <= place.line && place.line <= endLine;
}

function textLines(file: string, read: ReadFile): string[] {
  return splitLines(file, read(file) ?? "").map(({ text }) => text);
}
