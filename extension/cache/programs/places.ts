// What a path that the watcher saw is to the cache.
import os from "node:os";
import path from "node:path";
import { STORE_NAME } from "../storeFiles";

/**
 * `data` is the user's. A `tool` file belongs to a program: it counts as much, but no page lists it.
 * `own` is Selvage's, and `live` is /proc and its kin.
 */
export type Place = "data" | "tool" | "package" | "temporary" | "live" | "own";

export interface PlaceFacts {
  root: string;
  /** Selvage's own folders. */
  ignored: string[];
  scratch: string;
  /** R's home and libraries. */
  libraries: string[];
  /** The executables that ran, and the shared libraries that they loaded. */
  programs: string[];
}

const SYSTEM = /^\/(usr|lib\w*|s?bin|etc|opt|nix|gnu|snap|run|var\/(lib|cache|run|db))(\/|$)/;
const TOOL_FOLDER = /\/((site|dist)-packages|node_modules|\.git)(\/|$)|\/pyvenv\.cfg$/;
const PREFIX_PARTS = ["bin", "lib", "lib64", "libexec", "share", "etc", "include", "ssl"];

/** As `isInside`, for paths that are resolved already. A step can have thousands to place. */
export function isUnder(folder: string, file: string): boolean {
  return file.startsWith(folder) && (file.length === folder.length || file[folder.length] === "/");
}

export class Places {
  /** Where the programs are installed, as in a conda environment. */
  private readonly installed: string[];
  private readonly searched = new Set((process.env.PATH ?? "").split(":"));
  private readonly programs: Set<string>;

  constructor(private readonly facts: PlaceFacts) {
    const prefixes = facts.programs.flatMap((file) => /^(.*)\/(bin|lib)\//.exec(file)?.[1] ?? []);
    this.installed = [...new Set(prefixes)]
      .filter((prefix) => prefix !== facts.root)
      .flatMap((prefix) => PREFIX_PARTS.map((part) => `${prefix}/${part}`));
    this.programs = new Set(facts.programs);
  }

  of(file: string): Place {
    const { root, ignored, scratch, libraries } = this.facts;
    const holds = (folders: string[]): boolean => folders.some((each) => isUnder(each, file));
    if (holds(ignored) || `${file}/`.includes(`/${STORE_NAME}/`)) return "own";
    if (isUnder(scratch, file)) return "temporary";
    if (holds(libraries)) return "package";
    if (TOOL_FOLDER.test(file)) return "tool";
    if (isUnder(root, file)) return this.isInEnvironment(file) ? "tool" : "data";
    if (isUnder("/dev/shm", file)) return "temporary";
    if (holds(["/proc", "/sys", "/dev"])) return "live";
    const isTool =
      SYSTEM.test(file) ||
      file.startsWith(`${os.homedir()}/.`) ||
      holds(this.installed) ||
      this.programs.has(file) ||
      this.isOnPath(file);
    return isTool ? "tool" : "data";
  }

  isOnPath(file: string): boolean {
    return this.searched.has(path.dirname(file)) || this.searched.has(`${path.dirname(file)}/`);
  }

  /** A folder of the project's own scripts may be called bin, too. */
  private isInEnvironment(file: string): boolean {
    return this.installed.some(
      (folder) => isUnder(folder, file) && isUnder(this.facts.root, folder),
    );
  }
}
