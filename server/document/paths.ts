import path from "node:path";
import { inDiskCase } from "../base/paths";
import { expandTilde } from "../base/rUserFolder";
import { canonicalPath } from "../base/spelling";
import type { FileSource } from "./model";
import type { RExpression } from "./rSyntax";
import { literalOf, toStrings } from "./rValues";

/** Resolves as R does, with `~` for R's home folder. */
export function resolvePath(directory: string, file: string): string {
  return inDiskCase(canonicalPath(directory, expandTilde(file)));
}

/** Undefined for an address on the web, and for a relative path in an unknown folder. */
export function locateFile(directory: string | undefined, file: string): string | undefined {
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(file)) return undefined;
  if (directory === undefined && !path.isAbsolute(expandTilde(file))) return undefined;
  return resolvePath(directory ?? "", file);
}

export function findUpwards(
  directory: string,
  accepts: (folder: string) => boolean,
): string | undefined {
  for (let folder = path.resolve(directory); ; folder = path.dirname(folder)) {
    if (accepts(folder)) return folder;
    if (folder === path.dirname(folder)) return undefined;
  }
}

/** The nearest file of that name, from `directory` up to the top of its repository. */
export function findInProject(
  directory: string,
  name: string,
  files: FileSource,
): string | undefined {
  const has = (folder: string): boolean => files.read(path.join(folder, name)) !== undefined;
  const isTop = (folder: string): boolean => files.list?.(folder).includes(".git") ?? false;
  const folder = findUpwards(directory, (each) => has(each) || isTop(each));
  return folder && has(folder) ? path.join(folder, name) : undefined;
}

const rootMarker = /^(\.here|.+\.Rproj|\.git|\.svn|\.projectile|remake\.yml|_quarto\.yml)$/;

export function isRootMarker(name: string): boolean {
  return rootMarker.test(name);
}

/** The folder that the here package takes as the root, when it is loaded in `directory`. */
export function findHereRoot(directory: string, files: FileSource): string | undefined {
  const isRoot = (folder: string): boolean =>
    files.list?.(folder).some(isRootMarker) ||
    /^Package: /m.test(files.read(path.join(folder, "DESCRIPTION")) ?? "");
  return findUpwards(directory, isRoot);
}

export interface PathContext {
  /** The working directory; absent where only a run can tell. */
  directory: string | undefined;
  hereRoot(): string | undefined;
}

/** The strings that an expression of literals and path functions gives; else undefined. */
export function evaluatePaths(
  expression: RExpression | undefined,
  context: PathContext,
): string[] | undefined {
  if (expression?.kind !== "call") return toStrings(literalOf(expression));
  const { name } = expression;
  const given = name === "normalizePath" ? expression.arguments.slice(0, 1) : expression.arguments;
  if (given.some((argument) => argument.name !== undefined)) return undefined;
  const vectors = given.map((argument) => evaluatePaths(argument.value, context));
  if (!vectors.every((vector) => vector !== undefined)) return undefined;
  const parts = vectors.flat();
  if (name === "c") return parts;
  if (vectors.some((vector) => vector.length !== 1)) return undefined;
  const result = applyPathFunction(name, parts, context);
  return result === undefined ? undefined : [result];
}

function applyPathFunction(
  name: string,
  parts: string[],
  context: PathContext,
): string | undefined {
  switch (name) {
    case "file.path":
      return parts.join("/");
    case "paste0":
      return parts.join("");
    case "getwd":
      return context.directory;
    case "dirname":
      return parts[0] && path.dirname(parts[0]);
    case "normalizePath":
      return parts[0] && locateFile(context.directory, parts[0]);
    case "here":
      return locateFile(context.hereRoot(), parts.join("/"));
    default:
      return undefined;
  }
}
