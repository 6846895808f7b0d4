// One pass over a saved value gives its hash and the words in it.
import fs from "node:fs";
import { HEADER, REFERENCE, STRING, SYMBOL } from "../kernels/rSerialization";
import { finishDigest, startDigest } from "../system/digest";
import { readInBlocks } from "../system/fileHashes";

/** In R's format, the flags that open an ASCII string and a UTF-8 string. */
const STRING_MARKS = [Buffer.from("09000400", "hex"), Buffer.from("09800000", "hex")];
const PERSISTENT_NAME = 247;
const NAMESPACE = 249;
/** By type: logical, integer, double, complex and raw. */
const NUMBER_WIDTHS: Record<number, number> = { 10: 4, 13: 4, 14: 8, 15: 16, 24: 1 };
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
  const search = (bytes: Buffer, isSmall: boolean): void => {
    contents.namesTemporary ||= !!temporary && bytes.includes(temporary);
    collectWords(bytes, contents, isSmall);
  };
  try {
    contents.bytes = fs.statSync(file).size;
    if (contents.bytes < SMALL) {
      const bytes = fs.readFileSync(file);
      hash.update(bytes);
      search(bytes, true);
    } else {
      let overlap = Buffer.alloc(0);
      let numbersEnd = 0;
      for await (const { bytes, position } of readInBlocks(file)) {
        hash.update(bytes);
        if (position === 0) numbersEnd = endOfNumbers(bytes);
        if (position + bytes.length <= numbersEnd) continue;
        search(Buffer.concat([overlap, bytes.subarray(0, 2 * LONGEST_WORD)]), false);
        search(bytes, false);
        overlap = Buffer.from(bytes.subarray(-2 * LONGEST_WORD));
      }
    }
  } catch {
    return undefined;
  }
  return { ...contents, blob: finishDigest(hash) };
}

/** For a file that starts with a vector of numbers, where those end. There are no words before. */
function endOfNumbers(start: Buffer): number {
  const width = NUMBER_WIDTHS[start[HEADER.length] ?? 0];
  return width ? HEADER.length + width * start.readInt32LE(HEADER.length + 4) : 0;
}

function collectWords(bytes: Buffer, contents: Contents, isSmall: boolean): void {
  const add = (words: Set<string>, word: string): void => {
    if (words.size < MOST_WORDS) words.add(word);
    else contents.hasManyWords ||= words === contents.tags;
  };
  for (const mark of STRING_MARKS) {
    for (let at = nextMark(bytes, mark, 12); at >= 0; at = nextMark(bytes, mark, at + 8)) {
      const [count, type] = [bytes.readInt32LE(at - 4), bytes[at - 8]];
      const isSymbol = count === SYMBOL && type !== STRING;
      const holder = type === 0 ? bytes.readInt32LE(at - 12) : undefined;
      if (holder === NAMESPACE || holder === PERSISTENT_NAME) {
        const [first = "", id = ""] = stringsAt(bytes, at, Math.min(count, 2));
        const name = holder === NAMESPACE ? first : first === "package" && id.split("/")[1];
        if (name) contents.packages.add(name);
      } else if (type === STRING && count <= MOST_CLASSES && mayBeClass(bytes, at - 8)) {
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

/** In a column of text the next one is near, where a call of `indexOf` costs more than a loop. */
function nextMark(bytes: Buffer, mark: Buffer, from: number): number {
  const end = Math.min(from + 64, bytes.length - 4);
  for (let at = from; at < end; at++) {
    if (
      bytes[at] === mark[0] &&
      bytes[at + 1] === mark[1] &&
      bytes[at + 2] === mark[2] &&
      !bytes[at + 3]
    )
      return at;
  }
  return bytes.indexOf(mark, Math.max(end, from));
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
