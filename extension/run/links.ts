// R and git know a project by its real path, and so does a session. An editor may have come by a link.
import path from "node:path";
import { isInside, realPath } from "../../server/base/paths";
import type { FileSource } from "../../server/document/model";

/** Gives a function that spells a real path by way of the links that lead to one of `folders`. */
export function spellingOf(folders: string[]): (file: string) => string {
  const ways: { given: string; real: string }[] = [];
  for (const folder of folders) {
    for (
      let given = path.resolve(folder);
      given !== path.dirname(given);
      given = path.dirname(given)
    )
      ways.push({ given, real: realPath(given) });
  }
  // The nearest folder around the file decides.
  ways.sort((one, other) => other.real.length - one.real.length);
  if (ways.every(({ given, real }) => given === real)) return (file) => file;
  return (file) => {
    const way = ways.find(({ real }) => isInside(real, file));
    return way ? path.join(way.given, path.relative(way.real, file)) : file;
  };
}

/** `files`, which knows unsaved text by the spelling of `opened`, for those who ask by real paths. */
export function byRealPaths(files: FileSource, opened: string): FileSource {
  const folder = path.dirname(path.resolve(opened));
  const spell = spellingOf([folder]);
  // A link may be pointed elsewhere while the notebook is open.
  const ask = (file: string): string => {
    const given = spell(file);
    return given === file || realPath(given) === realPath(file) ? given : file;
  };
  return {
    read: (file) => files.read(ask(file)),
    troubleWith: (file) => files.troubleWith?.(ask(file)),
    list: files.list?.bind(files),
  };
}
