import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { root } from "./shell";

/** The project's files, committed or not, less those that git ignores. Relative, with slashes. */
export function listWorkingFiles(): string[] {
  const args = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  const names = execFileSync("git", args, { cwd: root, encoding: "utf8" }).split("\0");
  return [...new Set(names)].filter((name) => name && fs.existsSync(path.join(root, name))).sort();
}
