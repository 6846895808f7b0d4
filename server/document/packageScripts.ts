import path from "node:path";
import { diskFiles } from "./files";

export function scriptsOfPackage(folder: string): string[] {
  const names = diskFiles.list?.(path.join(folder, "R")).filter((name) => /\.[rsq]$/i.test(name));
  return (names ?? []).sort().map((name) => path.join(folder, "R", name));
}
