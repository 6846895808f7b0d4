import type { CompletionItem, SymbolKind } from "vscode-languageserver";
import type { Place, Problem, Span } from "../document/model";
import type { SymbolParams } from "../document/protocol";

/** A position in a notebook or an R script. */
export interface Cursor {
  file: string;
  offset: number;
}

export interface Edit {
  file: string;
  /** In the file's current text. An edit of a file that does not exist creates it. */
  span: Span;
  /** With `\n` line ends, which become the file's own on the way out. */
  text: string;
}

export interface Action {
  title: string;
  kind: "quickfix" | "refactor.extract" | "refactor.inline" | "refactor.move";
  edits: Edit[];
  /** The problem that a quick fix mends. */
  problem?: Problem;
  /** Why the action is not safe here. Such an action has no edits. */
  refusal?: string;
}

export interface NamedPlace extends Place {
  name: string;
  kind: SymbolKind;
  container?: string;
}

export interface Lens {
  span: Span;
  title: string;
  /** Where a click leads. */
  targets: Place[];
}

export interface Link {
  span: Span;
  target: string;
}

export interface OutlineItem {
  name: string;
  detail?: string;
  kind: SymbolKind;
  span: Span;
  nameSpan: Span;
  children: OutlineItem[];
}

export interface Fold {
  startLine: number;
  endLine: number;
}

export interface Completions {
  /** Those without a `sortText` keep their order, after any whose own starts with "0". */
  items: CompletionItem[];
  /** The text that an item replaces. */
  span: Span;
  /** The items depend on what is typed, so the editor must ask again. */
  isIncomplete?: boolean;
  /** Nothing else can be meant here, so other topics' items are left out. */
  isExclusive?: boolean;
}

/** The ways to call the function around the cursor. Each `active` is a place in a list, or -1. */
export interface CallHelp {
  signatures: {
    name: string;
    markdown: string;
    parameters: { label: string; markdown?: string }[];
    active: number;
  }[];
  active: number;
}

/**
 * What one topic, such as labels or variables, answers, in offsets and paths. Undefined means that
 * the cursor is not on its topic. A UserError from a rename is a refusal that the user gets to read.
 */
export interface Feature {
  definition?(cursor: Cursor): Place[] | undefined;
  references?(cursor: Cursor, includeDefinitions: boolean): Place[] | undefined;
  hover?(cursor: Cursor): { markdown: string; span: Span } | undefined;
  /** All topics' items are merged. `isAskedFor` is false where typing opened the list. */
  completions?(cursor: Cursor, isAskedFor: boolean): Completions | undefined;
  signatureHelp?(cursor: Cursor): CallHelp | undefined;
  /** The object of a package that the name at the cursor stands for. */
  packageObject?(cursor: Cursor): (SymbolParams & { isFunction: boolean }) | undefined;
  prepareRename?(cursor: Cursor): { span: Span; name: string } | undefined;
  rename?(cursor: Cursor, newName: string): Edit[] | undefined;
  /** For a problem that touches the selection. */
  fixes?(problem: Problem): Action[];
  refactorings?(file: string, span: Span): Action[];
  /** Beyond the problems that the notebook's own resolution finds. */
  problems?(notebookFile: string): Problem[];
  workspaceSymbols?(): NamedPlace[];
  lenses?(file: string): Lens[];
  links?(file: string): Link[];
  outline?(file: string): OutlineItem[];
  folds?(file: string): Fold[];
}
