// One pass over a saved value gives its hash and the words in it.
import fs from "node:fs";
import { finishDigest, startDigest } from "../system/digest";

/** In R's format, the flags that open an ASCII string and a UTF-8 string. */
const STRING_MARKS = [Buffer.from("09000400", "hex"), Buffer.from("09800000", "hex")];
const SYMBOL = 1;
const STRING_VECTOR = 16;
const PERSISTENT_NAME = 247;
const NAMESPACE = 249;
const REFERENCE = 255;
const LONGEST_WORD = 500;
const MOST_WORDS = 3000;
const MOST_CLASSES = 20;
/** Beyond this, a value is data, and its strings are not searched for paths. */
const SMALL = 1 << 20;

export interface Contents {
  blob: string;
  bytes: number;
  symbols: Set<string>;
  paths: Set<string>;
  strings: Set<string>;
  /** The strings of short vectors that have a name, as the attribute `class` does. */
  tags: Set<string>;
  /** Those whose namespaces or environments it refers to. */
  packages: Set<string>;
  hasManyWords: boolean;
  namesTemporary: boolean;
}

export function looksLikePath(text: string): boolean {
  return /\.[A-Za-z]\w{0,9}$|\w[/\\]\w/.test(text) && !/[\n\0]/.test(text);
}

export async function inspect(
  file: string,
  temporary: string | undefined,
): Promise<Contents | undefined> {
  const contents: Contents = {
    blob: "",
    bytes: 0,
    symbols: new Set(),
    paths: new Set(),
    strings: new Set(),
    tags: new Set(),
    packages: new Set(),
    hasManyWords: false,
    namesTemporary: false,
  };
  const hash = startDigest();
  const take = (piece: Buffer, overlap: Buffer, isSmall: boolean): void => {
    hash.update(piece);
    contents.bytes += piece.length;
    const seam = Buffer.concat([overlap, piece.subarray(0, 2 * LONGEST_WORD)]);
    for (const bytes of overlap.length ? [seam, piece] : [piece]) {
      contents.namesTemporary ||= !!temporary && bytes.includes(temporary);
      collectWords(bytes, contents, isSmall);
    }
  };
  try {
    let overlap = Buffer.alloc(0);
    if (fs.statSync(file).size < SMALL) take(fs.readFileSync(file), overlap, true);
    else {
      for await (const piece of fs.createReadStream(file, { highWaterMark: 1 << 23 })) {
        take(piece, overlap, false);
        overlap = piece.subarray(-2 * LONGEST_WORD);
      }
    }
  } catch {
    return undefined;
  }
  return { ...contents, blob: finishDigest(hash) };
}

function collectWords(bytes: Buffer, contents: Contents, isSmall: boolean): void {
  const add = (words: Set<string>, word: string): void => {
    if (words.size < MOST_WORDS) words.add(word);
    else contents.hasManyWords ||= words === contents.tags;
  };
  for (const mark of STRING_MARKS) {
    for (let at = bytes.indexOf(mark, 12); at >= 0; at = bytes.indexOf(mark, at + 4)) {
      const [count, type] = [bytes.readInt32LE(at - 4), bytes[at - 8]];
      const isSymbol = count === SYMBOL && type !== STRING_VECTOR;
      const holder = type === 0 ? bytes.readInt32LE(at - 12) : undefined;
      if (holder === NAMESPACE || holder === PERSISTENT_NAME) {
        const [first = "", id = ""] = stringsAt(bytes, at, Math.min(count, 2));
        const name = holder === NAMESPACE ? first : first === "package" && id.split("/")[1];
        if (name) contents.packages.add(name);
      } else if (type === STRING_VECTOR && count <= MOST_CLASSES && mayBeClass(bytes, at - 8)) {
        for (const word of stringsAt(bytes, at, count)) add(contents.tags, word);
      }
      const word = isSymbol || isSmall ? stringsAt(bytes, at, 1)[0] : undefined;
      if (!word) continue;
      if (isSymbol) add(contents.symbols, word);
      else add(looksLikePath(word) ? contents.paths : contents.strings, word);
      // A class may have a dot in its name.
      if (!isSymbol && /^[\w.]+$/.test(word)) add(contents.strings, word);
    }
  }
}

/** A name is spelled once, and later stands as a reference, which could be to any. */
function mayBeClass(bytes: Buffer, vector: number): boolean {
  const before = bytes.toString("latin1", Math.max(vector - 7, 0), vector);
  return bytes[vector - 4] === REFERENCE || /(class|Class|package)$/.test(before);
}

/** Stops at one that is too long to be a word. */
function stringsAt(bytes: Buffer, start: number, count: number): string[] {
  const strings = [];
  for (let at = start; strings.length < count && at + 8 <= bytes.length;) {
    const length = bytes.readInt32LE(at + 4);
    if (length <= 0 || length > LONGEST_WORD || at + 8 + length > bytes.length) break;
    strings.push(bytes.toString("utf8", at + 8, (at += 8 + length)));
  }
  return strings;
}
