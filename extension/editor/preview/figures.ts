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
