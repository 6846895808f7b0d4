import crypto, { createHash, randomBytes, type Hash } from "node:crypto";

const LENGTH = 32;

/** The value of a dependency that is not there. */
export const ABSENT = "absent";

export function startDigest(): Hash {
  return createHash("sha256");
}

export function finishDigest(hash: Hash): string {
  return hash.digest("hex").slice(0, LENGTH);
}

export function digestBytes(bytes: Uint8Array | string): string {
  // The one-step form, from Node 20.12, is several times faster for short input.
  return (
    crypto.hash?.("sha256", bytes).slice(0, LENGTH) ?? finishDigest(startDigest().update(bytes))
  );
}

export function digest(...parts: unknown[]): string {
  return digestBytes(JSON.stringify(parts));
}

/** Stands for a value that is never the same twice. */
export function uniqueDigest(): string {
  return randomBytes(LENGTH / 2).toString("hex");
}

export function isDigest(text: string): boolean {
  return /^[0-9a-f]{32}$/.test(text);
}

/** A PDF holds the time at which it was drawn, and Cairo numbers the surfaces of an SVG. */
export function digestFigure(content: Uint8Array): string {
  const bytes = Buffer.from(content);
  const isText = /^(%PDF|<\?xml)/.test(bytes.toString("latin1", 0, 5));
  const passing = /\/(Creation|Mod)Date \(.*?\)|id="surface\d+"/g;
  const steady = isText
    ? Buffer.from(bytes.toString("latin1").replace(passing, ""), "latin1")
    : bytes;
  return createHash("sha256").update(steady).digest("hex");
}
