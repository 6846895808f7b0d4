import { createHash } from "node:crypto";
import path from "node:path";
import type { Figure } from "../../kernels/kernel";
import { IMAGE_TYPES } from "../../page/embedding";

const keys = new WeakMap<Uint8Array, string>();

/** Names a figure by its content, so that a rerun which draws the same plot changes nothing. */
export function figureKey({ content }: Figure): string {
  const key =
    keys.get(content) ?? `selvage-figure/${createHash("sha256").update(content).digest("hex")}`;
  keys.set(content, key);
  return key;
}

export function figureMediaType(figure: Figure): string {
  return IMAGE_TYPES[path.extname(figure.path).toLowerCase()] ?? "application/octet-stream";
}

/** Makes a button of each image that shows one of `figures`, which are a chunk's own. */
export function withPlotButtons(html: string, figures: Figure[] = []): string {
  const keys = figures.map(figureKey);
  return html.replace(/<img\b(?=[^<>]*\bsrc="([^"]*)")/g, (tag, address: string) => {
    const index = keys.indexOf(address);
    const button = `data-action="plot" data-index="${index}" role="button" tabindex="0" title="Open the plot"`;
    return index < 0 ? tag : `${tag} ${button}`;
  });
}
