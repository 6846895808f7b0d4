import path from "node:path";
import type { FileSource, Span } from "../document/model";
import { evaluatePaths, findHereRoot, findUpwards, locateFile } from "../document/paths";
import { findKnitCalls } from "../document/rCalls";
import { matchArguments } from "../document/rValues";
import type { Piece } from "./flow";

/** The file that a `source()` call of a script reads, where no notebook runs that script. */
export function findSourcedFile(
  script: string,
  code: string,
  span: Span,
  files: FileSource,
): string | undefined {
  const calls = findKnitCalls(code);
  const call = calls.find((one) => one.name.endsWith("source") && one.span.start === span.start);
  if (!call) return undefined;
  const start = path.dirname(script);
  const exists = (file: string | undefined): boolean => !!file && files.read(file) !== undefined;
  const declared = calls.find(({ name }) => name === "i_am")?.arguments[0]?.value;
  const [ownPath] = evaluatePaths(declared, { directory: start, hereRoot: () => undefined }) ?? [];
  const hereRoot = (): string | undefined =>
    ownPath
      ? findUpwards(start, (folder) => exists(path.join(folder, ownPath)))
      : findHereRoot(start, files);
  const fileFrom = (directory: string): string | undefined => {
    const given = matchArguments(call, ["file"]).get("file");
    const [name] =
      evaluatePaths(given, { directory, hereRoot: () => hereRoot() ?? directory }) ?? [];
    return name && locateFile(directory, name);
  };
  // It may be run from its own folder or from one above.
  const directory = findUpwards(start, (folder) => exists(fileFrom(folder)));
  return directory && fileFrom(directory);
}

/** Whether the code lists the R/ folder, or calls a function that loads it. */
export function loadsLibrary({ text, names }: Piece): boolean {
  if (/\b(load_all|tar_source)\(/.test(text)) return true;
  return (
    /\b(list\.files|dir|dir_ls|Sys\.glob|sourceDirectory)\(/.test(text) &&
    names.mentions.some(({ kind, name }) => kind === "string" && /(^|\/)R(\/(\*.*)?)?$/.test(name))
  );
}
