// What r/track/steps.R reports of a step. A field that R leaves NULL arrives as null.
import type { ValueSummary } from "../kernels/items";
import type { FormatAspect } from "./formatFacts";
import type { Hazard } from "./hazards";
import type { Key } from "./keys";
import type { Reach } from "./record";

type Flag = boolean | null;

export type FileUse =
  | ("read" | "write" | "append" | "remove")
  /** Questions: whether it is there (two ways), and its size, times, rights, link and real path. */
  | ("probe" | "exists" | "size" | "time" | "access" | "link" | "real")
  /** A package looked at the path, or code put it together. Compiled code may have opened it. */
  | ("named" | "spelled")
  /** It reached compiled code: as a path, or as a string that named nothing. */
  | ("handed" | "offered");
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
  loader?: string | null;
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

/** A folder whose path reached compiled code. */
export interface HandedFolder {
  path: string;
  isAbsolute: boolean;
  /** Without this, a plain word such as "data" may have named it by chance. */
  isCertain: boolean;
  /** It holds the notebook, or too many files to follow. */
  isWide: boolean;
  /** What came, went or changed within it during the step. */
  changed: string[];
}

/** What an assigned variable has memory in common with. It names itself if it holds a part twice. */
export interface Sharing {
  key: Key;
  /** Variables as the step found them. */
  before: Key[];
  /** Variables as the step left them. */
  after: Key[];
}

export interface LoadedPackage {
  name: string;
  path: string;
  version?: string;
  isPervasive: boolean;
  isInstalled?: boolean;
  /** It is loaded from its sources, and each use of its functions is seen. */
  isWatched?: Flag;
  reach?: Omit<Reach, "sets" | "patches"> | null;
}

/** What a package read and changed as it was loaded or attached. */
export interface Load extends Pick<Reach, "sets" | "methods"> {
  name: string;
  options: string[];
  environment: string[];
  patches?: Flag;
}

/** What the newly read parts of a package mention. */
export interface Vocabulary {
  name: string;
  /** The packages before `::`. */
  links: string[];
  /** The strings that may be classes. */
  classes: string[];
  listsOptions?: Flag;
  /** Some of its code was needed after it had loaded. */
  hasStirred?: Flag;
}

/** See r/track/usage.R. */
export interface SeenUsage {
  options: string[];
  listsOptions?: Flag;
  /** Those that it asked for by name, loaded or not. */
  packages: string[];
  listsPackages?: Flag;
  classes: string[];
  meetsAnyClass?: Flag;
  /** The names in code that it made from text. */
  parsed: string[];
  /** The chunk's options that its code asked for; `*` for all. */
  chunkOptions: string[];
  /** What it asked about the output format. */
  format: FormatAspect[];
  formats?: Flag;
  draws?: Flag;
  readsIndexes?: Flag;
  showsSource?: Flag;
  vocabulary: Vocabulary[];
}

/** See r/track/watcher.R. */
export interface Watching {
  /** Selvage's own scratch folders. */
  ignored: string[];
  /** The temporary folder of R and of what it starts. */
  scratch: string;
  /** The one on which R talks to the host. */
  port: number;
  /** R's. */
  home: string;
  hasPython: boolean;
}

export interface Observation {
  read: Key[];
  changed: Key[];
  /** The variables of `changed` that were bound anew or removed. */
  assigned: Key[];
  sharing: Sharing[];
  /** The packages whose compiled code ran. */
  compiled: { name: string; keepsState: boolean }[];
  /** Names given to `get`, `exists` and the like. */
  lookedUp: string[];
  listsNames?: Flag;
  /** Labels whose code knitr fetched. */
  labels: string[];
  listsLabels?: Flag;
  environment: string[];
  loads: Load[];
  /** The folders of the packages that only forked workers loaded. */
  workersPackages: string[];
  usage: SeenUsage;
  /** It loaded compiled code of the notebook's own. */
  loadsLibrary?: Flag;
  files: TouchedFile[];
  listings: Listing[];
  folders: HandedFolder[];
  targets: { path: string; name: string }[];
  loaded: LoadedPackage[];
  search: string[];
  /** `package:name` -> its names, for those newly attached. */
  exports: Record<string, string[]>;
  /** Those of the names that R's default packages give too. */
  masked: string[];
  /** And those that are data sets. */
  datasets: string[];
  libraries: string[];
  /** The name of R's temporary folder. */
  temporary?: string;
  readsRandomKind?: Flag;
  hasCompiledCode?: Flag;
  hazards: Hazard[];
  /** It changed R in a way that only running it again can repeat. */
  hasEffect?: Flag;
  isTimed?: Flag;
  /** A temporary file that it made or used is still there. */
  leavesTemporary?: Flag;
  /** Set where R was started with the watcher. */
  watching?: Watching | null;
  /** The watcher followed other programs, or Python. */
  runsPrograms?: boolean;
  /** The key of a value that could not be loaded. */
  lost?: Key | null;
}

/** What R says in place of an answer where the tracker itself has failed. */
export interface TrackerFailure {
  failure: Pick<Observation, "hazards" | "lost">;
}

export interface SavedValues {
  saves: {
    /** Null where it could not be written. */
    file: string | null;
    /** The files of its long vectors. One may be from an earlier step, or from the store. */
    pieces: string[];
    /** For a table with indexes, the file of the same without them. */
    core: string | null;
    hasPointer: boolean;
    /** It holds the text of the code that made it, as a function does. */
    hasSource: boolean;
    isShared: boolean;
    hasEnvironment: boolean;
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
  /** The value of a setting that is a few plain strings. */
  strings: string[] | null;
  randomKind: number | null;
  /** An attached package has this name too. */
  masks: Flag;
  /** And that is no function. */
  masksData: Flag;
  isLocked: Flag;
  summary: ValueSummary | null;
}

/** What a step does in a kernel without R. */
export const NOTHING_OBSERVED: Observation = {
  read: [],
  changed: [],
  assigned: [],
  sharing: [],
  compiled: [],
  folders: [],
  lookedUp: [],
  labels: [],
  environment: [],
  loads: [],
  workersPackages: [],
  usage: {
    options: [],
    packages: [],
    classes: [],
    parsed: [],
    chunkOptions: [],
    format: [],
    vocabulary: [],
  },
  files: [],
  listings: [],
  targets: [],
  loaded: [],
  search: [],
  exports: {},
  masked: [],
  datasets: [],
  libraries: [],
  hazards: [],
};
