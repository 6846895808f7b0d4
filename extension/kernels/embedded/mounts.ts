import fs from "node:fs";
import path from "node:path";
import { toEmbeddedPath } from "./paths";

/** The part of Emscripten's file system that is used here. */
export interface VirtualFiles {
  filesystems: { NODEFS: unknown };
  analyzePath(path: string): { exists: boolean };
  mkdirTree(path: string): void;
  mount(type: unknown, options: { root: string }, place: string): void;
  chdir(path: string): void;
}

/** webR keeps files of its own in these, so the host's folders go in beside them. */
const SHARED = ["/usr", "/usr/lib", "/usr/share", "/var", "/etc"];
const VIRTUAL = ["/dev", "/proc", "/sys"];

export function mountHost(files: VirtualFiles): void {
  const mount = (folder: string): void => {
    try {
      if (!fs.statSync(folder).isDirectory()) return;
      const place = toEmbeddedPath(folder).replace(/\/$/, "");
      files.mkdirTree(place);
      files.mount(files.filesystems.NODEFS, { root: fs.realpathSync(folder) }, place);
    } catch {
      // A folder that the user cannot reach is one that R cannot reach.
    }
  };
  const mountInside = (parent: string): void => {
    for (const name of fs.readdirSync(parent)) {
      const folder = path.join(parent, name);
      if (SHARED.includes(folder)) mountInside(folder);
      else if (parent === "/" ? !VIRTUAL.includes(folder) : !files.analyzePath(folder).exists) {
        mount(folder);
      }
    }
  };
  if (process.platform !== "win32") return mountInside("/");
  for (const letter of "ABCDEFGHIJKLMNOPQRSTUVWXYZ") mount(`${letter}:\\`);
}
