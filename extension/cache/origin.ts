// Who ran a record and where, and how it reads for someone with another home or project folder.
import os from "node:os";
import path from "node:path";
import { isInside, replaceFolder } from "../../server/base/paths";
import { thisMachine } from "../system/machine";
import {
  entriesOf,
  isAboutPath,
  isKind,
  keyOf,
  keysOf,
  listingKey,
  namesOf,
  parseKey,
} from "./keys";
import type { ByKey, Key } from "./keys";
import type { Origin, StepRecord } from "./record";

export function thisOrigin(root: string): Origin {
  return { ...thisMachine(), home: os.homedir(), root };
}

/** For hashes that are to be the same for colleagues whose folders are laid out alike. */
export function withoutPlaces(text: string, root: string): string {
  const home = os.homedir();
  const rest = replaceFolder(text, root, "<project>");
  return home === path.dirname(home) ? rest : replaceFolder(rest, home, "<home>");
}

/**
 * A path in their home may have been spelled out, or reached through `~`. So both their file and
 * its twin here must be as they found it. R finds its libraries and start-up files by the home alone.
 */
export function relocate(record: StepRecord, root: string): StepRecord {
  const origin = record.run?.origin;
  const home = os.homedir();
  if (!origin || (origin.home === home && origin.root === root)) return record;
  const move = (file: string): string => {
    const [from, to] = isInside(origin.root, file) ? [origin.root, root] : [origin.home, home];
    const isMoved = path.isAbsolute(file) && from !== path.dirname(from) && isInside(from, file);
    const moved = isMoved ? path.join(to, path.relative(from, file)) : file;
    // R writes slashes on Windows too.
    return file.includes(path.sep) ? moved : moved.replaceAll(path.sep, "/");
  };
  const libraries = namesOf(keysOf(record.reads), "package").map((name) => path.dirname(name));
  const isStartup = keyOf("startup") in record.writes;
  const reads: ByKey<string> = {};
  for (const [key, value] of entriesOf(record.reads)) {
    const { name } = parseKey(key);
    const twin = moveKey(key, move);
    reads[twin] = isKind(key, "real") ? move(value) : value;
    if (!isStartup && !libraries.some((library) => isInside(library, name))) reads[key] ??= value;
  }
  const writes = { ...record.writes };
  for (const [key, value] of entriesOf(writes)) {
    if (value?.library) writes[key] = { ...value, library: move(value.library) };
    if (value && isKind(key, "libraries"))
      writes[key] = { ...value, entries: value.entries?.map(move) };
  }
  return { ...record, reads, writes };
}

function moveKey(key: Key, move: (file: string) => string): Key {
  const dependency = parseKey(key);
  if (dependency.kind === "list") return listingKey(move(dependency.name), dependency.rule);
  return isAboutPath(dependency) || isKind(key, "package", "tool")
    ? keyOf(dependency.kind as "file", move(dependency.name))
    : key;
}
