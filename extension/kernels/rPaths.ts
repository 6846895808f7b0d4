// Paths on their way to R and back.
import { respell } from "../../server/base/spelling";
import { fromEmbeddedPath, toEmbeddedPath } from "./embedded/paths";
import type { RConnection } from "./rConnection";

/** With slashes, as R's `getwd()` has them, so that R can compare the two. */
export function toRPath(r: Pick<RConnection, "path">, file: string): string {
  if (r.path === "embedded") return toEmbeddedPath(file);
  return process.platform === "win32" ? file.replaceAll("\\", "/") : file;
}

/** It keeps `..`, which after a link does not undo the name before it. */
export function fromRPath(r: Pick<RConnection, "path">, file: string): string {
  return respell(r.path === "embedded" ? fromEmbeddedPath(file) : file);
}
