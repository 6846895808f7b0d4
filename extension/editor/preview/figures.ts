import { createHash } from "node:crypto";
import path from "node:path";
import type { Figure } from "../../kernels/kernel";

const mediaTypes: Record<string, string> = {
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".svg": "image/svg+xml",
  ".webp": "image/webp",
  ".bmp": "image/bmp",
};

const keys = new WeakMap<Uint8Array, string>();

/** Names a figure by its content, so that a rerun which draws the same plot changes nothing. */
export function figureKey({ content }: Figure): string {
  const key =
    keys.get(content) ?? `selvage-figure/${createHash("sha256").update(content).digest("hex")}`;
  keys.set(content, key);
  return key;
}

export function figureMediaType(figure: Figure): string {
  return mediaTypes[path.extname(figure.path).toLowerCase()] ?? "application/octet-stream";
}
