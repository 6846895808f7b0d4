import { randomBytes } from "node:crypto";
import type { Notebook } from "../../../server/document/model";
import type { BlockView } from "../../run/results";
import { renderMarkdown } from "../../site/markdown";
import { renderTitleBlock } from "../../site/titleBlock";
import { isCurrent, renderBlock } from "./block";
import { figureKey } from "./figures";

/** A word that no notebook holds, and that Markdown leaves alone. */
const slotWord = `slot${randomBytes(8).toString("hex")}x`;
const slotPattern = new RegExp(`<p>${slotWord}(\\d+)</p>|${slotWord}(\\d+)`, "g");

/**
 * The notebook as HTML. The prose is rendered as one text, with a slot for each chunk, so that
 * lists, quotes and link references reach across chunks, and no chunk's output can swallow prose.
 */
export function renderPreview(
  notebook: Notebook,
  views: BlockView[],
  localImage: (path: string) => string | undefined,
): string {
  const imagesOf = (owners: BlockView[]) => (path: string) => {
    const figures = owners.flatMap(({ output }) => output?.figures ?? []);
    const figure = figures.find((candidate) => candidate.path === path);
    return figure ? figureKey(figure) : localImage(path);
  };
  const { html, body } = renderTitleBlock(views.map(outline).join("\n"));
  const current = views.filter(isCurrent);
  const prose = renderMarkdown(body, { resolveImage: imagesOf(current) });
  return (
    html +
    prose.replace(slotPattern, (_, alone?: string, within?: string) => {
      const view = views[Number(alone ?? within)];
      return view ? renderBlock(notebook, view, imagesOf([view, ...current])) : "";
    })
  );
}

function outline(view: BlockView, index: number): string {
  const { block, state, output } = view;
  const slot = (indent: string): string => [indent, indent + slotWord + index, indent].join("\n");
  if (block.kind === "chunk") return slot(block.indent);
  // Inline code shows its value only while that is current, and otherwise itself.
  if (isCurrent(view) && output) return output.markdown;
  const source = block.lines.join("\n");
  return state === "failed" ? `${source}\n${slot("")}` : source;
}
