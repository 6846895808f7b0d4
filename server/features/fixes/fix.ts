import type { Chunk, Document, Notebook, Problem, Span } from "../../document/model";
import type { Workspace } from "../../workspace/workspace";
import type { Edit } from "../feature";

export interface Fix {
  title: string;
  edits: Edit[];
}

/** A problem with its surroundings. */
export interface Site {
  workspace: Workspace;
  notebook: Notebook;
  problem: Problem;
  /** Of the problem's file. */
  text: string;
  chunk?: Chunk;
}

/** A problem whose mend is known as soon as it is found. */
export interface Finding {
  problem: Problem;
  fix?: Fix;
}

export function replacing(
  title: string,
  { file, span }: { file: string; span: Span },
  text: string,
): Fix {
  return { title, edits: [{ file, span, text }] };
}

/** The notebook and its children. */
export function documentsOf({ document, chunks }: Notebook): Document[] {
  return [...new Set([document, ...chunks.flatMap(({ children }) => children)])];
}
