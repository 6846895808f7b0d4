import fs from "node:fs";
import path from "node:path";
import { fromEmbeddedPath } from "./paths";

/** The part of Emscripten's file system that is used here. */
export interface VirtualFiles {
  filesystems: { NODEFS: unknown };
  analyzePath(path: string): { exists: boolean };
  mkdirTree(path: string): void;
  mount(type: unknown, options: { root: string }, place: string): void;
  lookupPath(path: string, options?: unknown): unknown;
  chdir(path: string): void;
}

/** webR keeps files of its own in these, so the host's folders go in beside them. */
const SHARED = ["/usr", "/usr/lib", "/usr/share", "/var", "/etc"];
const VIRTUAL = ["/dev", "/proc", "/sys"];

export function mountHost(files: VirtualFiles): void {
  if (process.platform === "win32") mountOnDemand(files);
  else mountInside(files, "/");
}

function mount(files: VirtualFiles, folder: string, place: string): void {
  try {
    if (!fs.statSync(folder).isDirectory()) return;
    files.mkdirTree(place);
    files.mount(files.filesystems.NODEFS, { root: fs.realpathSync(folder) }, place);
  } catch {
    // A folder that the user cannot reach is one that R cannot reach.
  }
}

function mountInside(files: VirtualFiles, parent: string): void {
  for (const name of fs.readdirSync(parent)) {
    const folder = path.join(parent, name);
    if (SHARED.includes(folder)) mountInside(files, folder);
    else if (parent === "/" ? !VIRTUAL.includes(folder) : !files.analyzePath(folder).exists) {
      mount(files, folder, folder);
    }
  }
}

/** Only the drives that R asks for, since a network drive that is offline takes long to say so. */
function mountOnDemand(files: VirtualFiles): void {
  const tried = new Set<string>();
  const lookUp = files.lookupPath.bind(files);
  files.lookupPath = (given, options) => {
    // Emscripten takes `C:/data` for a relative path, and has put the working directory before it.
    const file = given
      .replaceAll("\\", "/")
      .replace(/^(?:.*\/)?([a-z]):(?=\/|$)/i, (_, letter: string) => `/${letter.toUpperCase()}:`);
    const root = /^\/([A-Z]:|UNC:\/[^/]+\/[^/]+)(?=\/|$)/.exec(file)?.[0];
    if (root && !tried.has(root)) {
      tried.add(root);
      mount(files, fromEmbeddedPath(`${root}/`), root);
    }
    return lookUp(file, options);
  };
}
