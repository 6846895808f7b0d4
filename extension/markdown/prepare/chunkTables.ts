import type { RenderContext } from "../context";
import { MASK, maskCode } from "./source";

const CAPTION = /(Table: +|<caption\b[^>]*>)(?!\(\\?#tab:)\S.*/;

/** `kable` puts its chunk's label in the caption only where bookdown itself runs it. */
export function labelChunkTables(
  parts: string[],
  { chunkOutputs = [], isBookdown }: RenderContext,
): string[] {
  if (!isBookdown && !parts.some((part) => part.includes("@ref(tab:"))) return parts;
  const marked = [...parts];
  let [index, position] = [0, 0];
  for (const { label, markdown } of chunkOutputs) {
    const [caption, lead = ""] = CAPTION.exec(maskCode(markdown)) ?? [];
    const start = caption?.split(MASK)[0];
    if (!start) continue;
    const found = marked.findIndex(
      (part, at) => at >= index && part.includes(start, at === index ? position : 0),
    );
    const part = marked[found];
    if (part === undefined) continue;
    position = part.indexOf(start, found === index ? position : 0) + lead.length;
    index = found;
    const mark = `(\\#tab:${label.replace(/[^\p{L}\d_./-]/gu, "-")})`;
    marked[index] = part.slice(0, position) + mark + part.slice(position);
  }
  return marked;
}
