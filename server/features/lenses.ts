import type { Notebook, Place, ResolvedChunk } from "../document/model";
import type { Workspace } from "../workspace/workspace";
import type { Feature, Lens } from "./feature";
import { distinctPlaces, placeOfSection, sectionsIn, usesOf } from "./labels/occurrences";

/** Where a chunk takes its code from, if not from its own body. */
export function sourcesOf(notebook: Notebook, { document, chunk }: ResolvedChunk): Place[] {
  if (!chunk.labelSpan && chunk.options.length === 0) return [];
  const isInChunk = ({ file, span }: Place): boolean =>
    chunk.span.start <= span.start && span.start < chunk.span.end && file === document.file;
  return [
    ...notebook.labelUses
      .filter((use) => isInChunk(use) && (use.kind === "chunk" || use.kind === "ref.label"))
      .flatMap(({ target }) => target ?? []),
    ...notebook.pathUses
      .filter((use) => isInChunk(use) && use.exists && (use.kind === "file" || use.kind === "code"))
      .map(({ target }) => ({ file: target, line: 1, span: { start: 0, end: 0 } })),
  ];
}

/** "Used by N notebooks" over a section, and "Code from ..." over a chunk that draws on one. */
export function lenses(workspace: Workspace): Feature {
  const sectionLenses = (file: string): Lens[] =>
    sectionsIn(workspace, file).map((section) => {
      const place = placeOfSection(section);
      const uses = usesOf(workspace, place);
      const title = `Used by ${uses.length} ${uses.length === 1 ? "notebook" : "notebooks"}`;
      return { span: place.span, title, targets: uses.flat() };
    });

  const chunkLenses = (file: string): Lens[] => {
    const sources = new Map<number, Place[]>();
    for (const notebook of workspace.notebooksUsing(file)) {
      for (const resolved of notebook.chunks) {
        if (resolved.document.file !== file) continue;
        const { start } = resolved.chunk.span;
        sources.set(start, [...(sources.get(start) ?? []), ...sourcesOf(notebook, resolved)]);
      }
    }
    return [...sources].flatMap(([start, places]) => {
      const targets = distinctPlaces(places);
      const [first, ...rest] = targets;
      if (!first) return [];
      const more = rest.length > 0 ? ` and ${rest.length} more` : "";
      const title = `Code from ${workspace.describe(first.file)}:${first.line}${more}`;
      return [{ span: { start, end: start }, title, targets }];
    });
  };

  return { lenses: (file) => [...sectionLenses(file), ...chunkLenses(file)] };
}
