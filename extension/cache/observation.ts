// What r/track/steps.R reports of a step. A field that R leaves NULL arrives as null.
import type { ValueSummary } from "../kernels/items";
import type { Hazard } from "./hazards";
import type { Key } from "./keys";

type Flag = boolean | null;

export type FileUse =
  "read" | "write" | "append" | "remove" | "probe" | "time" | "named" | "spelled";
export type FileKind = "missing" | "directory" | "file";

export interface TouchedFile {
  path: string;
  /** In order, up to the first that replaced the file. */
  uses: FileUse[];
  before: FileKind;
  after: { kind: FileKind; size: number | null; mtime: number | null };
  isChanged: boolean;
  isAbsolute: boolean;
  /** It was first touched while a package loaded. */
  isLoading: boolean;
  /** It was first named within a package's function for saving. */
  inWriter: Flag;
}

export interface Listing {
  path: string;
  hidden: boolean;
  recursive: boolean;
  pattern?: string | null;
  isAbsolute: boolean;
  /** What the folder held at the time, whatever the pattern. */
  names: string[];
}

export interface LoadedPackage {
  name: string;
  path: string;
  version?: string;
  isPervasive: boolean;
  isInstalled?: boolean;
  /** It is loaded from its sources, and each use of its functions is seen. */
  isWatched?: Flag;
}

export interface Observation {
  read: Key[];
  changed: Key[];
  /** Names given to `get`, `exists` and the like. */
  lookedUp: string[];
  listsNames?: Flag;
  /** Labels whose code knitr fetched. */
  labels: string[];
  listsLabels?: Flag;
  environment: string[];
  /** Those of `environment` that a package read while it loaded. */
  loadingEnvironment: string[];
  files: TouchedFile[];
  listings: Listing[];
  targets: { path: string; name: string }[];
  loaded: LoadedPackage[];
  search: string[];
  /** `package:name` -> its names, for those newly attached. */
  exports: Record<string, string[]>;
  libraries: string[];
  /** The name of R's temporary folder. */
  temporary?: string;
  readsRandomKind?: Flag;
  hasCompiledCode?: Flag;
  hazards: Hazard[];
  /** It changed R in a way that only running it again can repeat. */
  hasEffect?: Flag;
  /** The key of a value that could not be loaded. */
  lost?: Key | null;
}

export interface SavedValues {
  saves: {
    /** Null where it could not be written. */
    file: string | null;
    hasPointer: boolean;
    isShared: boolean;
    members: SavedMember[];
  }[];
  /** Keys that no longer have a value. */
  absent: Key[];
}

export interface SavedMember {
  key: Key;
  isFunction: boolean;
  isAtomic: boolean;
  /** A function's code, which identifies it better than its bytes. */
  text: string | null;
  randomKind: number | null;
  /** An attached package has this name too. */
  masks: Flag;
  isLocked: Flag;
  summary: ValueSummary | null;
}

/** What a step does in a kernel without R. */
export const NOTHING_OBSERVED: Observation = {
  read: [],
  changed: [],
  lookedUp: [],
  labels: [],
  environment: [],
  loadingEnvironment: [],
  files: [],
  listings: [],
  targets: [],
  loaded: [],
  search: [],
  exports: {},
  libraries: [],
  hazards: [],
};
