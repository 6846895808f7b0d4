import { splitLines } from "../../../server/document/lines";
import type { CodeLine, Document } from "../../../server/document/model";
import { chunksOf } from "../../../server/document/parse";

/** The R code of one chunk, cell or script. Lines count from 1. */
export interface Region {
  /** Without the indent, and without a chunk's leading options. */
  code: CodeLine[];
  /** What stands before each line of an indented or quoted chunk. */
  indent: string;
  /** From the header to the closing fence, where there are such. */
  startLine: number;
  endLine: number;
  /** A chunk without its closing fence may have swallowed prose. */
  closed: boolean;
}

export function regionsOfNotebook(document: Document): Region[] {
  return chunksOf(document)
    .filter(({ engine }) => engine === "r")
    .map(({ code, indent, startLine, endLine, closed }) => ({
      code,
      indent,
      startLine,
      endLine,
      closed,
    }));
}

/** For a script or a cell, which are R throughout. */
export function regionOfCode(text: string): Region {
  // The added ending keeps an empty last line, where the cursor often is.
  const code = splitLines("", text + (text.endsWith("\r") ? "\r" : "\n"));
  return { code, indent: "", startLine: 1, endLine: code.length, closed: true };
}

/** The region that has code on this line. */
export function regionAt(regions: Region[], line: number): Region | undefined {
  return regions.find(({ code }) => code[0] && code[0].line <= line && line <= code.at(-1)!.line);
}

export function textOf(code: CodeLine[]): string {
  return code.map(({ text }) => text).join("\n");
}

/** Offsets into the whole text. */
export interface Replacement {
  start: number;
  end: number;
  text: string;
}
