// Takes the files in which R saved values into the store.
import fs from "node:fs";
import path from "node:path";
import { statOf } from "../../server/base/paths";
import { digest, isDigest, uniqueDigest } from "../system/digest";
import { isKind, parseKey, type Key } from "./keys";
import type { Observation, SavedMember, SavedValues } from "./observation";
import { withoutPlaces } from "./origin";
import type { Value } from "./record";
import type { Store } from "./store";
import { inspect, type Contents } from "./valueContents";

const CLASS_SETTERS = /^(class|oldClass|structure|attr|setattr)$/;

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
  holdsSource?: boolean;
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
    stored.holdsSource ||= save.hasSource;
    const blob = isStored ? contents?.blob : undefined;
    const pieces = parts.flatMap((part) => part?.blob ?? []);
    if (contents) for (const part of parts) contents.bytes += part?.bytes ?? 0;
    const isInert = namesTemporary && !hasPointer && !hasEnvironment && !context.leavesTemporary;
    const isPointer = hasPointer && !namesTemporary && !contents?.symbols.has("conn_id");
    const core = save.core && (await inspect(save.core, undefined));
    if (save.core) fs.rmSync(save.core, { force: true });
    for (const member of members) {
      if (member.masks) masking.add(parseKey(member.key).name);
      if (hasEnvironment) references.add(member.key);
      // renv keeps the project's folder in settings, and every step depends on some of those.
      const placeless = member.strings?.map((text) => withoutPlaces(text, store.root));
      const placed = member.strings?.filter((text, index) => text !== placeless?.[index]) ?? [];
      const identity = placed[0]
        ? placeless
        : (member.text ?? [blob, members.length > 1 && member.key, ...pieces]);
      values.set(member.key, {
        hash: blob ? digest(identity, member.isLocked) : uniqueDigest(),
        ...(blob ? { blob } : { isLive: true }),
        ...(blob && pieces.length > 0 && { pieces }),
        ...(blob && core && { essence: digest([core.blob, false, ...pieces], member.isLocked) }),
        ...(isPointer && isKind(member.key, "var") && { isPointer }),
        ...(isInert && { isInert }),
        ...(isShared && { isShared }),
        ...describe(member, contents, context.usesPackages),
        ...(placed[0] && { paths: placed }),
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
  // Code that sets a class may take it from any of its strings.
  const setsClass = symbols.some((symbol) => CLASS_SETTERS.test(symbol)) && symbols.includes("{");
  const isCode = isFunction || setsClass;
  const classes = [
    ...new Set([...(contents?.tags ?? []), ...((isCode && contents?.strings) || [])]),
  ];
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
    ...(classes.length > 0 && { classes }),
    ...(!!contents?.packages.size && { packages: [...contents.packages] }),
    ...(contents?.hasManyWords && { hasManyWords: true }),
  };
}
