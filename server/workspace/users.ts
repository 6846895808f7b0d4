import type { Notebook, PathUse, ResolvedChunk } from "../document/model";
import { findOption } from "../document/parse";
import { keyOf } from "./fileIndex";

/** A child under `eval = FALSE` is not knitted, so it stands on its own. */
function skipsChild({ document, chunk, children }: ResolvedChunk, use: PathUse): boolean {
  const holdsUse =
    document.file === use.file && chunk.startLine <= use.line && use.line <= chunk.endLine;
  return holdsUse && children.length === 0 && findOption(chunk, "child") !== undefined;
}

/** For each file, the notebooks that a knit starts from and that take it in. */
export function findUsers(notebooks: Notebook[]): Map<string, Notebook[]> {
  const byFile = new Map(notebooks.map((notebook) => [keyOf(notebook.document.file), notebook]));
  const children = new Set<Notebook>();
  for (const { document, pathUses, chunks } of notebooks) {
    for (const use of pathUses) {
      const child = use.kind === "child" ? byFile.get(keyOf(use.target)) : undefined;
      if (!child || chunks.some((chunk) => skipsChild(chunk, use))) continue;
      // Of notebooks that include each other, each is a start.
      if (child.document !== document && !child.codeFiles.includes(document.file)) {
        children.add(child);
      }
    }
  }
  const users = new Map<string, Notebook[]>();
  for (const notebook of notebooks) {
    if (children.has(notebook)) continue;
    for (const key of [notebook.document.file, ...notebook.codeFiles].map(keyOf)) {
      if (!users.has(key)) users.set(key, []);
      users.get(key)?.push(notebook);
    }
  }
  return users;
}
