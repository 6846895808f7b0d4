// Whether two runs gave the same results, and what differed around them.
import { hasHazard } from "../cache/hazards";
import { describeVersion } from "../provenance/labels";
import { hazardsOf, type ChunkProvenance, type RunReport } from "../provenance/runReport";

const MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*";
const STAMP = new RegExp(
  [
    String.raw`\d{4}[-/]\d\d[-/]\d\d|\d\d?[./]\d\d?[./]\d{2,4}|T?\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?(?:[AP]M|Z|[A-Z]{3,4}\b|[+-]\d{2,4}))*`,
    String.raw`\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*\b`,
    String.raw`(?:\d\d? +)?\b${MONTH},?(?: +\d\d?(?![\d:]),?)?`,
    String.raw`(?<![\d.])20\d\d(?![\d.])`,
  ].join("|"),
  "g",
);
/** Addresses in memory, and the ids that widgets draw. */
const PASSING = /(?<=<(?:environment|bytecode|pointer): )(0x)?[\da-f]+|(?<=htmlwidget-)[\da-f]+/gi;

/** The output without what differs from run to run and means nothing. */
export function steadyOutput(chunk: ChunkProvenance): string {
  const { output, isFrontMatter, isSessionInformation } = chunk;
  let text = output.replace(/\r\n/g, "\n").replace(PASSING, "…");
  if (isSessionInformation) {
    // From the first line of sessionInfo() or session_info() to the end of that block.
    text = text.replace(
      /^.*(R version \d|R Under development|Session info)[^]*?(^```|$(?![^]))/gm,
      "(session information)\n$2",
    );
  }
  return hasHazard(hazardsOf(chunk), "clock") || isFrontMatter
    ? text.replace(STAMP, "(date)")
    : text;
}

export interface FigureChange {
  before?: string;
  after?: string;
}

/** Figures pair up by their place in the chunk. */
export function changedFigures(
  before: ChunkProvenance | undefined,
  after: ChunkProvenance | undefined,
): FigureChange[] {
  const [left = [], right = []] = [before?.figures, after?.figures];
  return Array.from({ length: Math.max(left.length, right.length) }, (_, index) => index)
    .filter((index) => left[index]?.sha256 !== right[index]?.sha256)
    .map((index) => ({ before: left[index]?.path, after: right[index]?.path }));
}

export interface Change {
  kind: "r" | "package" | "seed" | "parameter" | "input";
  name: string;
  /** Absent where that run did not have it. An input has the start of its hash. */
  before?: string;
  after?: string;
}

export function changesAround(before: RunReport, after: RunReport): Change[] {
  const compare = (
    kind: Change["kind"],
    read: (report: RunReport) => [string, string | undefined][],
  ): Change[] => {
    const [left, right] = [new Map(read(before)), new Map(read(after))];
    return [...new Set([...left.keys(), ...right.keys()])]
      .map((name) => ({ kind, name, before: left.get(name), after: right.get(name) }))
      .filter((change) => change.before !== change.after);
  };
  // Two checkouts of one blob may differ in their line ends.
  const isOneBlob = (name: string): boolean => {
    const [left, right] = [before, after].map(
      ({ inputs }) => inputs.find(({ path }) => path === name)?.blob,
    );
    return !!left && left === right;
  };
  return [
    ...compare("r", ({ r }) => [["R", r?.version]]),
    ...compare("package", ({ packages }) =>
      packages.map((each) => [each.name, describeVersion(each)]),
    ),
    ...compare("seed", ({ seed }) => [["seed", String(seed)]]),
    ...compare("parameter", ({ variant }) =>
      Object.entries(variant?.params ?? {}).map(([name, value]) => [
        `params$${name}`,
        JSON.stringify(value),
      ]),
    ),
    ...compare("input", ({ inputs, notebook }) =>
      inputs
        .filter(({ path }) => path !== notebook)
        .map(({ path, sha256 }) => [path, sha256.slice(0, 8)]),
    ).filter(({ name }) => !isOneBlob(name)),
  ];
}

export function describeChange({ kind, name, before, after }: Change): string {
  if (before === undefined) return `${name} is new${kind === "input" ? "" : `: ${after}`}`;
  if (after === undefined) return `${name} is no longer used`;
  return kind === "input" ? `${name} changed` : `${name} was ${before}, and is ${after}`;
}
