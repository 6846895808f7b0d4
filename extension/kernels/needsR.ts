import type { Block, Notebook } from "../../server/document/model";

const ENGINES_WITHOUT_R = new Set(["node", "js", "css"]);

function isComputed({ value, expression }: { value?: unknown; expression?: string }): boolean {
  return value === undefined && expression !== undefined;
}

function blockNeedsR(block: Block): boolean {
  if (block.kind === "prose") return block.inlines.length > 0;
  if (block.include) return false;
  return !ENGINES_WITHOUT_R.has(block.engine) || block.options.some(isComputed);
}

export function needsR({ document, chunks }: Notebook): boolean {
  const documents = [document, ...chunks.flatMap(({ children }) => children)];
  return (
    documents.some(({ blocks }) => blocks.some(blockNeedsR)) ||
    (document.frontMatter?.params ?? []).some(isComputed)
  );
}
