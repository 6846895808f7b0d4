import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import type { Location } from "../../base/location";
import type { Site } from "./site";

function itemOf({ workspace }: Site, label: string, { file, line }: Location): CompletionItem {
  return {
    label,
    kind: CompletionItemKind.Reference,
    detail: `${workspace.describe(file)}:${line}`,
  };
}

function partition({ notebook, file, offset }: Site): {
  own?: string;
  others: Map<string, Location>;
} {
  const others = new Map<string, Location>();
  let own: string | undefined;
  for (const { chunk, document } of notebook.chunks) {
    if (!chunk.labelSpan) continue;
    const isOwn = document.file === file && chunk.span.start <= offset && offset <= chunk.span.end;
    if (isOwn) own = chunk.label;
    else others.set(chunk.label, { file: document.file, line: chunk.startLine });
  }
  return { own, others };
}

function sectionsOf({ notebook }: Site): Map<string, Location> {
  return new Map(
    notebook.sections.map(({ label, file, startLine }) => [label, { file, line: startLine }]),
  );
}

/** Sections that no other chunk has taken as its label. */
export function unusedSectionItems(site: Site): CompletionItem[] {
  const { others } = partition(site);
  return [...sectionsOf(site)]
    .filter(([label]) => !others.has(label))
    .map(([label, location]) => itemOf(site, label, location));
}

/** The labels that the chunk at the cursor can refer to. Only chunks have caches to depend on. */
export function labelItems(site: Site, includesSections: boolean): CompletionItem[] {
  const { own, others } = partition(site);
  return [...new Map([...others, ...(includesSections ? sectionsOf(site) : [])])]
    .filter(([label]) => label !== own)
    .map(([label, location]) => itemOf(site, label, location));
}
