// The answers that R's questions about a path would get now.
import fs from "node:fs";
import path from "node:path";
import { statOf } from "../../server/base/paths";
import { ABSENT } from "../system/digest";

/** Links are followed as far as the path exists. */
export function realPathOf(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    const parent = path.dirname(file);
    return parent === file ? file : path.join(realPathOf(parent), path.basename(file));
  }
}

/** Empty for what is no link. */
export function linkTargetOf(file: string): string {
  try {
    return fs.lstatSync(file).isSymbolicLink() ? fs.readlinkSync(file) : "";
  } catch {
    return ABSENT;
  }
}

export function accessOf(file: string): string {
  const stats = statOf(file);
  if (!stats) return ABSENT;
  const allows = (mode: number): boolean => {
    try {
      fs.accessSync(file, mode);
      return true;
    } catch {
      return false;
    }
  };
  const { R_OK, W_OK, X_OK } = fs.constants;
  return [stats.mode.toString(8), ...[R_OK, W_OK, X_OK].map(allows)].join(" ");
}
