// What a run really did, in a form that can be published: paths are relative, and it holds no
// value that the page does not show. docs/formats.md describes the format.
import fs from "node:fs";
import { isFile } from "../../server/base/paths";
import type { QuartoRules, Variant } from "../../server/document/model";
import type { Hazard, HazardKind } from "../cache/hazards";
import type { PackageVersion, RenvProject } from "../cache/record";
import type { FormatChoice } from "../kernels/formats/request";

export const REPORT_FORMAT = 1;

export interface RunReport {
  format: typeof REPORT_FORMAT;
  /** Paths are relative to the project's root, with forward slashes. */
  notebook: string;
  /** The commit of the sources. Only a published report has it. */
  commit?: string;
  /** The day of the run, as YYYY-MM-DD. */
  date?: string;
  variant?: Variant;
  /** The rmarkdown format that made the page. Absent for the built-in page. */
  outputFormat?: string;
  /** The page holds its figures, so a build writes none beside it. */
  isOneFile?: boolean;
  /** A .qmd that ran by Quarto's options. Without it, only those that switch code off counted. */
  followsQuarto?: boolean;
  r?: { version: string; knitr?: string; isEmbedded: boolean };
  seed: number;
  knitDirectory: string;
  /** What the profile left in the workspace before the first chunk. */
  startingVariables: string[];
  chunks: ChunkProvenance[];
  /** The notebook, and each file of the project that the run read and did not first write. */
  inputs: Input[];
  /** The project's folders whose names it listed, with a hash of those names. */
  listings: { key: string; path: string; hash: string }[];
  /** The project's files that it looked for and did not read. */
  sought?: ProbedFile[];
  /** The stores of the targets that it read. */
  targetStores?: string[];
  /** The environment variables that its code names and read, without their values. */
  environment?: string[];
  /** The renv project that R loaded as it started. */
  renv?: RenvProject;
  /** Files and folders outside the project that it read. The home folder is `~`. */
  outside: string[];
  /** Every loaded package, other than those that come with R. */
  packages: PackageVersion[];
}

export interface ChunkProvenance {
  /** Absent for a paragraph's inline code. */
  label?: string;
  line: number;
  /** The script that its code is in, if not the notebook. */
  source?: { path: string; line: number };
  /** Its result was made by an earlier run than the rest. */
  isCached: boolean;
  variables: { name: string; from?: string }[];
  filesRead: string[];
  filesWritten: string[];
  packages: PackageVersion[];
  /** The programs that its code names and ran, where they were watched. */
  programs?: string[];
  /** The targets that it read. */
  targets?: string[];
  /** What it put on the page. For inline code, its values. */
  output: string;
  /** Paths are from the page's folder. */
  figures: { path: string; sha256: string }[];
  drawsRandomNumbers: boolean;
  /** What it does that no record can hold. Read it through `hazardsOf`. */
  hazards?: Hazard[];
  /** `cache=TRUE` sets those aside, so that a cached result is used in spite of them. */
  isKept?: boolean;
  /** The same in words; completes "It ...". */
  unrecorded?: string;
  /** It is inline code in the front matter, such as a date stamp. */
  isFrontMatter?: boolean;
  isSessionInformation?: boolean;
}

export interface Input {
  path: string;
  kind: "code" | "data";
  sha256: string;
  bytes: number;
  /** Git's id for the content, where the source commit holds it. It ignores line-end conversion. */
  blob?: string;
}

export interface ProbedFile {
  path: string;
  wasFound: boolean;
  /** The source commit holds it. */
  isCommitted?: boolean;
}

/** Reports from before hazards had kinds hold one of these sentences, which can no longer change. */
const RELEASED_SENTENCES = new Map<string, HazardKind>([
  ["reads the clock", "clock"],
  ["uses the network", "network"],
  ["connects to a database", "database"],
  ["draws random numbers without a seed", "unseeded"],
  ["draws a seed from the clock", "clock-seed"],
  ["runs another program", "program"],
  ["runs in several processes", "workers"],
  ["runs JavaScript that can reach files, the clock or the network", "open-javascript"],
]);

export function hazardsOf({ hazards, unrecorded }: ChunkProvenance): Hazard[] {
  if (hazards || !unrecorded) return hazards ?? [];
  const kind = RELEASED_SENTENCES.get(unrecorded);
  const engine = /^runs (\S+) code$/.exec(unrecorded)?.[1];
  if (kind) return [{ kind }];
  return [engine ? { kind: "engine", subject: engine } : { kind: "other", subject: unrecorded }];
}

/** Those reports name one hazard of a chunk, however many it had. */
export function mayHideHazards({ hazards, unrecorded }: ChunkProvenance): boolean {
  return !hazards && !!unrecorded;
}

/** A date stamp in the front matter changes no result. */
export function resultHazardsOf(chunk: ChunkProvenance): Hazard[] {
  return hazardsOf(chunk).filter(({ kind }) => !(chunk.isFrontMatter && kind === "clock"));
}

/** How to run the notebook as it was run for this page. */
export function settingsOf({ outputFormat, followsQuarto }: RunReport): {
  format: FormatChoice;
  quartoRules: QuartoRules;
} {
  return {
    format: outputFormat ? { kind: "named", name: outputFormat } : { kind: "builtin" },
    quartoRules: followsQuarto ? "all" : "switches",
  };
}

/** `docs/fit.html` -> `docs/fit.provenance.json` */
export function reportFileOf(page: string): string {
  return page.replace(/(\.html?)?$/i, ".provenance.json");
}

/** Undefined where there is none, or it is not a report that this release can read. */
export function readReport(file: string): RunReport | undefined {
  return isFile(file) ? parseReport(fs.readFileSync(file)) : undefined;
}

export function parseReport(text: Buffer | string | undefined): RunReport | undefined {
  try {
    const report = JSON.parse(String(text)) as RunReport;
    const lists = [
      report.chunks,
      report.inputs,
      report.listings,
      report.outside,
      report.packages,
      report.startingVariables,
      report.sought ?? [],
    ];
    const isWhole =
      lists.every(Array.isArray) &&
      [...report.inputs, ...(report.sought ?? [])].every(({ path }) => typeof path === "string") &&
      (!report.renv ||
        (typeof report.renv.lockfile === "string" && Array.isArray(report.renv.files)));
    return report.format === REPORT_FORMAT && isWhole ? report : undefined;
  } catch {
    return undefined;
  }
}
