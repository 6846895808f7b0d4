import { placeOfChunk } from "../../document/chunkCode";
import type { LabelUse, Notebook, Place, Section, Span } from "../../document/model";
import type { Workspace } from "../../workspace/workspace";
import type { Cursor } from "../feature";

/** A label where it is written, and the code that it stands for there. */
export interface Occurrence extends Place {
  label: string;
  kind: LabelUse["kind"] | "definition";
  target?: Place;
}

export function touches({ start, end }: Span, offset: number): boolean {
  return start <= offset && offset <= end;
}

export function keyOfPlace({ file, line, span }: Place): string {
  return `${line} ${span.start} ${file}`;
}

export function distinctPlaces<Item extends Place>(places: Item[]): Item[] {
  return [...new Map(places.map((place) => [keyOfPlace(place), place])).values()];
}

/** As the targets of labels have it. */
export function placeOfSection({ file, startLine, labelSpan, code }: Section): Place {
  const start = code[0]?.offset ?? 0;
  return { file, line: startLine, span: labelSpan ?? { start, end: start } };
}

const known = new WeakMap<Notebook, Occurrence[]>();

export function occurrencesIn(notebook: Notebook): Occurrence[] {
  let occurrences = known.get(notebook);
  if (occurrences) return occurrences;
  const define = (label: string, place: Place): Occurrence => ({
    ...place,
    label,
    kind: "definition",
    target: place,
  });
  const used = new Set(notebook.labelUses.map(keyOfPlace));
  const definitions = [
    ...notebook.sections.map((section) => define(section.label, placeOfSection(section))),
    ...notebook.chunks
      .filter(({ chunk }) => chunk.labelSpan)
      .map(({ document, chunk }) => define(chunk.label, placeOfChunk(document, chunk))),
  ];
  occurrences = [
    ...notebook.labelUses,
    ...definitions.filter((definition) => !used.has(keyOfPlace(definition))),
  ];
  known.set(notebook, occurrences);
  return occurrences;
}

/** One for each notebook that takes in the file, since each may give the label other code. */
export function occurrencesAt(
  workspace: Workspace,
  { file, offset }: Cursor,
): (Occurrence & { notebook: Notebook })[] {
  return workspace.notebooksUsing(file).flatMap((notebook) =>
    occurrencesIn(notebook)
      .filter((occurrence) => touches(occurrence.span, offset) && occurrence.file === file)
      .map((occurrence) => ({ ...occurrence, notebook })),
  );
}

/** The uses of the chunk or section at `target`, by notebook. */
export function usesOf(workspace: Workspace, target: Place): LabelUse[][] {
  const isUse = (use: LabelUse): boolean =>
    use.target?.line === target.line && keyOfPlace(use.target) === keyOfPlace(target);
  return workspace
    .notebooksUsing(target.file)
    .map((notebook) => notebook.labelUses.filter(isUse))
    .filter((uses) => uses.length > 0);
}

/** The sections that some notebook reads from a script. */
export function sectionsIn(workspace: Workspace, file: string): Section[] {
  const sections = workspace
    .notebooksUsing(file)
    .flatMap((notebook) => notebook.sections.filter((section) => section.file === file));
  const byPlace = new Map(sections.map((found) => [`${found.startLine} ${found.label}`, found]));
  return [...byPlace.values()].sort((left, right) => left.startLine - right.startLine);
}
