import type { UserError } from "../../server/base/errors";
import type { Block, Notebook, QuartoRules, Variant } from "../../server/document/model";
import type { Origin, PackageVersion, StepRecord } from "../cache/record";
import type { FormatChoice } from "../kernels/formats/request";
import type { HtmlDependency } from "../kernels/items";
import type { BlockOutput, Figure, Runtime } from "../kernels/kernel";
import type { BuildMode } from "./mode";
import type { OnProgress } from "./progress";
import type { RunRecords } from "./runRecords";

/**
 * `fresh` promises that a run from the top would give this output. `unverified` is as current as
 * can be known, but rests on something that cannot be checked, such as the clock. `kept` is the
 * same, where `cache=TRUE` has said not to run it again for that.
 */
export type BlockState =
  "not-run" | "queued" | "running" | "fresh" | "kept" | "unverified" | "stale" | "failed";

/** No change to what it depends on is known. */
export function isCurrent(state: BlockState | undefined): boolean {
  return state === "fresh" || state === "kept" || state === "unverified";
}

/** What the editor shows for one block of the notebook's current text. */
export interface BlockView {
  block: Block;
  state: BlockState;
  /** Why it is stale, kept or unverified, in plain words. */
  reason?: string;
  /** The last output. Prose without inline code is always fresh, and its own output. */
  output?: BlockOutput;
  /** Console text so far, while it runs and after it fails. */
  liveText?: string;
  error?: UserError;
  milliseconds?: number;
  /** Completes "It ...", for a slow chunk that always runs and that `cache=TRUE` could keep. */
  whyAlwaysSlow?: string;
  /** A live run passed over it, because it or something that it needs is slow. */
  isWaiting?: boolean;
}

export interface ChunkReport {
  label: string;
  status: "ran" | "cached" | "skipped" | "failed";
  reason: string;
}

/** Where a block's result came from. */
export interface Provenance {
  /** Milliseconds since 1970. */
  ranAt: number;
  milliseconds: number;
  runtime: Runtime;
  seed: number;
  /** False only where the last request that reached the block ran it. */
  isFromCache: boolean;
  /** `from` is absent for what the front matter or the profile defines. */
  variables: { name: string; from?: Block }[];
  drawsRandomNumbers: boolean;
  defines: string[];
  /** Absolute paths. */
  filesRead: string[];
  filesWritten: string[];
  environmentVariables: string[];
  packages: PackageVersion[];
  programs?: string[];
  /** Absent in a record of an earlier release. */
  origin?: Origin;
  /** The blocks below that used what it made. */
  dependents: Block[];
}

/** The outcome of building a whole notebook. */
export interface Knitted {
  notebook: Notebook;
  chunks: ChunkReport[];
  /** Set where the run failed; the fields below are then incomplete. */
  error?: UserError;
  /** With the front matter, whose inline code has been run. */
  markdown: string;
  figures: Figure[];
  outputs?: Map<Block, BlockOutput>;
  /** The scripts and children that the run read, as absolute paths. */
  codeFiles: string[];
  runtime: Runtime;
  /** Empty for the `md` target. */
  sessionInfo: string;
  /** What each chunk was seen to do. Absent for a plain knit. */
  runRecords?: RunRecords;
  /** The scripts and styles that its widgets need, in order of first use. */
  htmlDependencies?: HtmlDependency[];
}

export interface KnitOptions {
  target: "md" | "html";
  format?: FormatChoice;
  quartoRules?: QuartoRules;
  r?: string;
  variant?: Variant;
  /** Gets one line for each step, for people. */
  onProgress?: OnProgress;
  /** Gets the Markdown of each block that has run, once R is at work on the next. */
  onRan?: (markdown: string) => void;
  /** Told when a block starts to run, and when it has its record, whether or not it ran. */
  onBlock?: { start(block: Block): void; end(block: Block, record: StepRecord): void };
  signal?: AbortSignal;
  mode: BuildMode;
  /** Added to R's environment. The cache does not know them, so use it with `buildAfresh`. */
  variables?: Record<string, string>;
}
