// Takes the files in which R saved values into the store.
import fs from "node:fs";
import path from "node:path";
import { statOf } from "../../server/base/paths";
import { digest, finishDigest, isDigest, startDigest, uniqueDigest } from "../system/digest";
import { isKind, parseKey, type Key } from "./keys";
import type { Observation, SavedMember, SavedValues } from "./observation";
import type { Value } from "./record";
import type { Store } from "./store";

/** In R's format, the flags that open an ASCII string and a UTF-8 string. */
const STRING_MARKS = [Buffer.from("09000400", "hex"), Buffer.from("09800000", "hex")];
const SYMBOL = 1;
const STRING_VECTOR = 16;
const LONGEST_WORD = 500;
const MOST_WORDS = 3000;
/** Beyond this, a value is data, and its strings are not searched for paths. */
const SMALL = 1 << 20;

interface Contents {
  blob: string;
  bytes: number;
  symbols: Set<string>;
  paths: Set<string>;
  namesTemporary: boolean;
}

type Piece = Pick<Contents, "blob" | "bytes"> & { namesTemporary?: boolean };

/** By the file that one R process knows each by. */
export type KnownPieces = Map<string, Promise<Piece | undefined>>;

export interface StoredValues {
  values: Map<Key, Value | null>;
  /** The variables whose name an attached package has too. */
  masking: Set<string>;
  /** Those that hold an environment, and so change without being assigned. */
  references: Set<Key>;
  hasFailed: boolean;
}

export function looksLikePath(text: string): boolean {
  return /\.[A-Za-z]\w{0,9}$|\w[/\\]\w/.test(text) && !/[\n\0]/.test(text);
}

/** Adds to `stored`, where that is given. */
export async function storeValues(
  { saves, absent }: SavedValues,
  store: Store,
  context: Pick<Observation, "temporary" | "leavesTemporary"> & {
    usesPackages: boolean;
    pieces: KnownPieces;
  },
  stored: StoredValues = {
    values: new Map(),
    masking: new Set(),
    references: new Set(),
    hasFailed: false,
  },
): Promise<StoredValues> {
  const { values, masking, references } = stored;
  for (const key of absent) {
    values.set(key, isKind(key, "var") ? null : { hash: "removed", isRemoved: true });
  }
  for (const { file, hasPointer, isShared, hasEnvironment, members, ...save } of saves) {
    const [contents, ...parts] = await Promise.all([
      file ? inspect(file, context.temporary) : undefined,
      ...save.pieces.map((piece) => storePiece(piece, store, context)),
    ]);
    const namesTemporary = [contents, ...parts].some((each) => each?.namesTemporary);
    const isRestorable = !hasPointer && !namesTemporary;
    const isWhole = !!file && !!contents && isRestorable && parts.every(Boolean);
    const isStored = isWhole && (await store.adoptBlob(file, contents.blob));
    if (file && !isStored) fs.rmSync(file, { force: true });
    stored.hasFailed ||= isRestorable && !isStored;
    const blob = isStored ? contents?.blob : undefined;
    const pieces = parts.flatMap((part) => part?.blob ?? []);
    if (contents) for (const part of parts) contents.bytes += part?.bytes ?? 0;
    const isInert = namesTemporary && !hasPointer && !hasEnvironment && !context.leavesTemporary;
    for (const member of members) {
      if (member.masks) masking.add(parseKey(member.key).name);
      if (hasEnvironment) references.add(member.key);
      const identity = member.text ?? [blob, members.length > 1 && member.key, ...pieces];
      values.set(member.key, {
        hash: blob ? digest(identity, member.isLocked) : uniqueDigest(),
        ...(blob ? { blob } : { isLive: true }),
        ...(blob && pieces.length > 0 && { pieces }),
        ...(isInert && { isInert }),
        ...(isShared && { isShared }),
        ...describe(member, contents, context.usesPackages),
      });
    }
  }
  return stored;
}

async function storePiece(
  file: string,
  store: Store,
  { temporary, pieces }: { temporary?: string; pieces: KnownPieces },
): Promise<Piece | undefined> {
  const name = path.basename(file);
  const adopt = async (): Promise<Piece | undefined> => {
    if (isDigest(name)) return { blob: name, bytes: statOf(file)?.size ?? 0 };
    const contents = await inspect(file, temporary);
    return contents && (await store.adoptBlob(file, contents.blob)) ? contents : undefined;
  };
  if (!pieces.has(file)) pieces.set(file, adopt());
  const piece = await pieces.get(file);
  return piece && (await store.hasBlob(piece.blob)) ? piece : undefined;
}

function describe(
  member: SavedMember,
  contents: Contents | undefined,
  usesPackages: boolean,
): Partial<Value> {
  const { kind, name } = parseKey(member.key);
  const { isFunction, isAtomic, isLocked, masks, masksData, randomKind, summary } = member;
  const isVariable = kind === "var";
  const symbols = isAtomic ? [] : [...(contents?.symbols ?? [])];
  // A function can carry the name of the script that defined it.
  const isData = (file: string): boolean => !isFunction || !/\.r$/i.test(file);
  const paths = kind === "code" ? [] : [...(contents?.paths ?? [])].filter(isData);
  return {
    ...(isFunction && { isFunction }),
    ...(isLocked && { isLocked }),
    ...(masksData && { masksData }),
    ...(summary && { summary: { ...summary, bytes: contents?.bytes ?? 0 } }),
    ...(randomKind !== null && { randomKind }),
    ...(isVariable && isFunction && (masks || name.includes(".", 1)) && { isPervasive: true }),
    ...(usesPackages &&
      randomKind === null &&
      (isVariable || !isAtomic) && { isFromPackage: true }),
    ...(symbols.length > 0 && { symbols }),
    ...(paths.length > 0 && { paths }),
  };
}

/** One pass over the file gives its hash and the words in it. */
async function inspect(file: string, temporary: string | undefined): Promise<Contents | undefined> {
  const contents: Contents = {
    blob: "",
    bytes: 0,
    symbols: new Set(),
    paths: new Set(),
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

function collectWords(bytes: Buffer, { symbols, paths }: Contents, isSmall: boolean): void {
  for (const mark of STRING_MARKS) {
    for (let at = bytes.indexOf(mark, 8); at >= 0; at = bytes.indexOf(mark, at + 4)) {
      const length = at + 8 <= bytes.length ? bytes.readInt32LE(at + 4) : 0;
      if (length <= 0 || length > LONGEST_WORD || at + 8 + length > bytes.length) continue;
      const isSymbol = bytes.readInt32LE(at - 4) === SYMBOL && bytes[at - 8] !== STRING_VECTOR;
      const words = isSymbol ? symbols : isSmall ? paths : undefined;
      if (!words || words.size >= MOST_WORDS) continue;
      const word = bytes.toString("utf8", at + 8, at + 8 + length);
      if (isSymbol || looksLikePath(word)) words.add(word);
    }
  }
}
