import type { Block, Notebook } from "./model";

/** The chunks that a block runs: itself, then those of its children. */
export function resolvedChunksOf(
  { chunks, document }: Notebook,
  block: Block | undefined,
): Notebook["chunks"] {
  const start = chunks.findIndex(({ chunk }) => chunk === block);
  if (start < 0) return [];
  let end = start + 1;
  while (end < chunks.length && chunks[end]?.document !== document) end++;
  return chunks.slice(start, end);
}
