import { withOverlay } from "../../document/files";
import type { FileSource, Notebook, ResolvedChunk } from "../../document/model";
import { resolveNotebook } from "../../document/resolve";
import type { Workspace } from "../../workspace/workspace";
import type { Edit } from "../feature";

/** The chunk that a refactoring starts from. */
export interface Subject {
  workspace: Workspace;
  notebook: Notebook;
  resolved: ResolvedChunk;
  /** Every notebook that knits the chunk: more than one for a shared child. */
  notebooks: Notebook[];
}

/** The files as they would be after the edits. */
export function afterEdits(files: FileSource, edits: Edit[]): FileSource {
  const texts = new Map<string, string>();
  const backwards = edits.toSorted((left, right) => left.span.start - right.span.start).reverse();
  for (const { file, span, text } of backwards) {
    const before = texts.get(file) ?? files.read(file) ?? "";
    texts.set(file, before.slice(0, span.start) + text + before.slice(span.end));
  }
  return withOverlay(files, (file) => texts.get(file));
}

/**
 * Whether knitr would run the same code under the same labels after the edits, with no new problem.
 * Calls of `read_chunk` may come and go, and the subject may take `newLabel`.
 */
export function keepsCode(subject: Subject, edits: Edit[], newLabel?: string): boolean {
  const files = afterEdits(subject.workspace.files, edits);
  return subject.notebooks.every((before) => {
    const after = resolveNotebook(before.document.file, files);
    const [was, is] = [whatRuns(before), whatRuns(after)];
    return (
      after.problems.length <= before.problems.length &&
      was.length === is.length &&
      was.every((old, index) => {
        const { label, code, isKnown } = is[index]!;
        const keepsLabel = label === old.label || label === newLabel;
        return keepsLabel && code === old.code && (isKnown || !old.isKnown);
      })
    );
  });
}

export const readChunkLine = /^\s*(knitr::)?read_chunk\([^;#]*\)\s*$/;

function whatRuns(notebook: Notebook): { label: string; code: string; isKnown: boolean }[] {
  return notebook.chunks
    .map(({ label, code, codeIsKnown }) => {
      const lines = code.map((line) => line.text.trimEnd());
      const kept = lines.filter((line) => !readChunkLine.test(line));
      return { label, code: kept.join("\n").trim(), isKnown: codeIsKnown };
    })
    .filter(({ code }) => code !== "");
}

export function isOutsider({ notebooks }: Subject, { document }: Notebook): boolean {
  return notebooks.every((own) => own.document.file !== document.file);
}

/** Every label that a notebook defines or asks for. */
export function labelsOf({ chunks, sections, labelUses }: Notebook): string[] {
  return [...chunks, ...sections, ...labelUses].map(({ label }) => label);
}

/** Whether notebooks take a script only by its marked sections, so that others may come and go. */
export function isReadBySection(script: string, readers: Notebook[]): boolean {
  return readers.every(
    ({ pathUses, sections }) =>
      pathUses.every(({ target, kind }) => target !== script || kind === "read_chunk") &&
      sections.every(({ file, labelSpan }) => file !== script || labelSpan),
  );
}
