// What the store keeps of one run of one step. docs/cache-format.md describes it; any change that
// old records cannot satisfy needs a new format there and here.
import type { HtmlDependency, OutputItem, ValueSummary } from "../kernels/items";
import type { Runtime } from "../kernels/kernel";
import { digest } from "../system/digest";
import { canBeSetAside, describeHazards, widestChange, type Hazard } from "./hazards";
import type { ByKey, Key } from "./keys";

/** Records without one are of format 1; see released.ts. */
export const RECORD_FORMAT = 2;

/** A piece of R's state, under a key such as `var:fit`, `option:digits` or `loaded:dplyr`. */
export interface Value {
  /** Equal for equal values. */
  hash: string;
  /**
   * What stays the same where `hash` need not: a table without its indexes, or for what a step with
   * a hazard made and could not save, that step's code and inputs.
   */
  essence?: string;
  /** The saved value. */
  blob?: string;
  /** The long vectors within it, each a blob of its own. */
  pieces?: string[];
  /** It is live, but cannot change: the name of a temporary file that is gone, say. */
  isInert?: boolean;
  /** It holds a pointer, or could not be saved: only the process that made it has it. */
  isLive?: boolean;
  /** It is live for a pointer alone, so running its makers again gives an equal one. */
  isPointer?: boolean;
  /** Its blob holds references, which other values with that blob share. */
  isShared?: boolean;
  /** The values with which it had a table or a column in common; see `identityOf`. */
  shares?: string[];
  isLocked?: boolean;
  /** A setting that was there at the start, and has been unset. */
  isRemoved?: boolean;
  isFunction?: boolean;
  /** R can reach it from code that never names it: a method, a mask, a package with hooks. */
  isPervasive?: boolean;
  /** It hides a package's data set or constant, which packages may look up by a string. */
  masksData?: boolean;
  /** A package may have made it, so using it counts as using packages. */
  isFromPackage?: boolean;
  /** The names within it, and the strings that look like paths. */
  symbols?: string[];
  paths?: string[];
  /** The strings within it that may be classes, and the packages whose functions it holds. */
  classes?: string[];
  packages?: string[];
  /** There were too many to list. */
  hasManyWords?: boolean;
  /** For a variable, with the size of its saved form. */
  summary?: ValueSummary & { bytes: number };
  /** For `.Random.seed`. */
  randomKind?: number;
  /** The search path, the libraries, or the names that an attached package gives. */
  entries?: string[];
  /** Those of an attached package's names that hide one of R's, and those that are data sets. */
  masks?: string[];
  datasets?: string[];
  /** For a loaded package. */
  library?: string;
  version?: string;
  commit?: string;
  reach?: Reach;
  /** For a chain: names the whole effect, where `hash` leaves out what is tracked by itself. */
  token?: string;
}

/** How a package bears on code that never names it, and which others it leads to. */
export interface Reach {
  imports: string[];
  /** Those that it has attached along with it. */
  depends: string[];
  /** The home of a generic -> the words that bring its methods into play; `default` for any code. */
  methods: Record<string, string[]>;
  /** Those that it prints, and so may make. */
  classes: string[];
  hasS4: boolean;
  /** It has an S4 method for another's generic and classes. */
  hasOpenS4: boolean;
  isCompiled: boolean;
  /** The settings that loading it changed. */
  sets: Key[];
  /** It replaces a function of another package. */
  patches?: boolean;
}

/** What a step used of the settings and packages around it. A list that is absent stands for all. */
export interface Usage {
  /** It drew, or asked about the device or the figures' options. */
  draws: boolean;
  /** Its code itself drew, or asked about the device. */
  touchesDevice?: boolean;
  /** Never stored: the options for display are left out of a lookup. */
  ignoresDisplay?: boolean;
  options?: string[];
  /** Those that can have run, apart from R's default ones. */
  packages?: string[];
  classes?: string[];
  usesS4?: boolean;
  /** The names that it may have sought on the search path. */
  names?: string[];
  /** Those of them whose lack it may have survived. */
  probed?: string[];
  readsVariables?: string[];
}

/** The statements that a record covers, and what they showed; see parts.ts. */
export interface Part {
  /** Names the statements, with what the flags below add. */
  name: string;
  count: number;
  /** In R's format and base64, for the statements from each place on. */
  shown: { from: number; bytes: string }[];
  needsComments: boolean;
  needsOptions: boolean;
  needsLabel: boolean;
  hasFigures: boolean;
}

export interface StepRecord {
  format?: typeof RECORD_FORMAT;
  /** Names the step's own code and options. */
  key: string;
  /** Dependency -> its value at the time. */
  reads: ByKey<string>;
  /** The names in its code, and in the functions that it called. */
  words: string[];
  /** Names that it may have looked for, and that the workspace did not have. */
  absent: string[];
  /** Names that its code assigns to. */
  assigned: string[];
  /** It could see every name in the workspace. */
  seesAllNames: boolean;
  usesPackages: boolean;
  /** Absent in format 1, whose steps depend on every setting. */
  usage?: Usage;
  /** For the reads where the value's `essence` is enough. */
  essences?: ByKey<string>;
  /** Null for a removed variable. */
  writes: ByKey<Value | null>;
  /** Path -> the blob of the file that it wrote, `directory`, or `absent`. */
  files: Record<string, string>;
  /** How many `unnamed-chunk-N` labels it used up. */
  unnamed: number;
  /** Why its result cannot be trusted without running it. Never empty. */
  hazards?: Hazard[];
  /** It has `cache=TRUE`. */
  isKept?: boolean;
  /** The hazards that `cache=TRUE` has overruled. Never empty. */
  setAside?: Hazard[];
  /** It measured how long something took, so its results differ a little from run to run. */
  isTimed?: boolean;
  /** An earlier release stored it, and may have missed an input. */
  isSuspect?: boolean;
  /** For R's start, where it loaded an renv project. */
  renv?: RenvProject;
  /** For R's start: where that R keeps its own files. */
  systemFolders?: string[];
  output: StoredOutput;
  /** Label -> the hash of its code, for the external chunks that it read. */
  sections?: Record<string, string>;
  part?: Part;
  /** It is filed by its first statement, among records of other lengths. */
  isPart?: boolean;
  /** Only under `SELVAGE_WATCHER=audit`. */
  audit?: Audit;
  run: RunFacts;
}

/** What the watcher has to say of a record that was made without it. */
export interface Audit {
  /** The project's files that were read or written, and that the record does not name. */
  missed: string[];
  /** The watcher's record would have other dependencies, outputs or hazards. */
  differs: boolean;
}

export interface StoredOutput {
  markdown: string;
  /** The results of a prose block's inline code, which serve any prose around the same code. */
  inlines?: string[];
  figures: { path: string; blob: string }[];
  codeFiles: string[];
  exit?: string;
  items?: OutputItem[];
  htmlDependencies?: HtmlDependency[];
  meta?: string[];
}

export interface RunFacts {
  /** Milliseconds since 1970. */
  at: number;
  milliseconds: number;
  /** The same for all that one request ran. */
  request?: string;
  runtime: Runtime;
  seed: number;
  /** The name of the notebook at the time. */
  notebook: string;
  /** The packages that its code names, or whose functions it calls. */
  packages: PackageVersion[];
  /** The programs that its code names, and that the watcher saw run. */
  programs?: string[];
  origin?: Origin;
}

/** Who ran a step, and where. It is never published. */
export interface Origin {
  user: string;
  host: string;
  home: string;
  root: string;
}

export interface PackageVersion {
  name: string;
  version: string;
  /** For a package that was installed from git. */
  commit?: string;
}

export function blobsOfValue(value: Value | null | undefined): string[] {
  return value?.blob ? [value.blob, ...(value.pieces ?? [])] : [];
}

/** Whether or not they were set aside. */
export function allHazardsOf({ hazards, setAside }: StepRecord): Hazard[] {
  return hazards ?? setAside ?? [];
}

export function blobsOf(record: StepRecord): string[] {
  return [
    ...Object.values(record.writes).flatMap(blobsOfValue),
    ...record.output.figures.map(({ blob }) => blob),
    ...Object.values(record.files).filter((state) => state !== "directory" && state !== "absent"),
  ];
}

/** Names one state of one variable. */
export function identityOf(key: Key, hash: string): string {
  return `${key}@${hash}`;
}

export function digestWrites({ writes }: StepRecord): string {
  return digest(
    Object.entries(writes)
      .map(([key, value]) => [key, value?.hash])
      .sort(),
  );
}

/** Paths are named as in dependency keys. */
export interface RenvProject {
  lockfile: string;
  /** All that decides which packages the project has, the lock file included. */
  files: string[];
  profile?: string;
}

export function mayWriteFiles(record: StepRecord): boolean {
  return Object.keys(record.files).length > 0 || widestChange(allHazardsOf(record)) !== undefined;
}

const SLOW_MS = 10_000;

/** For a slow step that always runs, and that `cache=TRUE` could keep. Completes "It ...". */
export function whyAlwaysSlow({ hazards, run }: StepRecord): string | undefined {
  const isKeepable = run.milliseconds > SLOW_MS && hazards?.every(canBeSetAside);
  return hazards && isKeepable ? describeHazards(hazards) : undefined;
}
