import type { Block } from "../../server/document/model";

/** For each block of an edited text, the earlier block that it continues, if any. */
export function matchBlocks(before: Block[], after: Block[]): Map<Block, Block> {
  const matches = new Map<Block, Block>();
  const unmatched = new Set(before);
  const matchBy = (keyOf: (block: Block, index: number) => string | undefined): void => {
    const candidates = new Map<string, Block[]>();
    before.forEach((block, index) => {
      const key = unmatched.has(block) ? keyOf(block, index) : undefined;
      if (key !== undefined) candidates.set(key, [...(candidates.get(key) ?? []), block]);
    });
    after.forEach((block, index) => {
      const key = matches.has(block) ? undefined : keyOf(block, index);
      const earlier = key === undefined ? undefined : candidates.get(key)?.shift();
      if (!earlier) return;
      matches.set(block, earlier);
      unmatched.delete(earlier);
    });
  };
  matchBy((block) => block.lines.join("\n"));
  matchBy((block) => (block.kind === "chunk" && block.labelSpan ? block.label : undefined));
  if (before.length === after.length) matchBy((block, index) => `${block.kind} ${index}`);
  return matches;
}
