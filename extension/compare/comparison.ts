// Two versions of a notebook, chunk by chunk.
import path from "node:path";
import { displayPath } from "../../server/base/errors";
import { resolvedChunksOf } from "../../server/document/blockChunks";
import type { Block, Notebook } from "../../server/document/model";
import { requireGit } from "../checks/review";
import type { GitState } from "../git/gitState";
import type { ChunkProvenance } from "../provenance/runReport";
import { hasCode } from "../run/steps";
import { diffLines, printedPart } from "./lineDiff";
import {
  changedFigures,
  changesAround,
  steadyOutput,
  type Change,
  type FigureChange,
} from "./results";
import { snapshotAt, workingSnapshot, type Snapshot, type SnapshotOptions } from "./snapshot";

export interface ChunkComparison {
  /** A label, or "inline code at line N". */
  label: string;
  status: "same" | "changed" | "added" | "removed";
  /** The lines of diffs. */
  code: string[];
  output: string[];
  figures: FigureChange[];
}

export interface Comparison {
  before: Snapshot;
  after: Snapshot;
  /** False where a version has no stored results, so that only code and files are compared. */
  hasResults: boolean;
  changes: Change[];
  chunks: ChunkComparison[];
}

interface Piece {
  label: string;
  /** Absent where the author gave none. */
  name?: string;
  kind: Block["kind"];
  code: string[];
  options: string;
  result?: ChunkProvenance;
}

/** Without `to`, the later version is the working copy. */
export async function compareVersions(
  notebook: Notebook,
  from: string,
  to: string | undefined,
  options: SnapshotOptions,
): Promise<Comparison> {
  const git = await requireGit(notebook);
  const before = await snapshotAt(from, notebook, git, options);
  const after = await (to
    ? snapshotAt(to, notebook, git, options)
    : workingSnapshot(notebook, git, options));
  const hasResults = !!before.report && !!after.report;
  const chunks = pair(piecesOf(before), piecesOf(after)).map(([left, right]): ChunkComparison => {
    const textOf = (piece?: Piece): string =>
      piece ? [piece.options, ...piece.code].filter((line, at) => at || line).join("\n") : "";
    const printed = (piece?: Piece): string =>
      hasResults && piece?.result ? printedPart(steadyOutput(piece.result), piece.code) : "";
    const code = diffLines(textOf(left), textOf(right));
    const output = diffLines(printed(left), printed(right));
    const figures = hasResults ? changedFigures(left?.result, right?.result) : [];
    const isSame = code.length + output.length + figures.length === 0;
    const status = !left ? "added" : !right ? "removed" : isSame ? "same" : "changed";
    return { label: (right ?? left)?.label ?? "", status, code, output, figures };
  });
  const changes =
    before.report && after.report
      ? changesAround(before.report, after.report)
      : changedFiles(before, after, git);
  return { before, after, hasResults, changes, chunks };
}

function piecesOf({ notebook, report }: Snapshot): Piece[] {
  return notebook.document.blocks.filter(hasCode).map((block): Piece => {
    const line = block.kind === "prose" ? block.inlines[0]?.line : block.startLine;
    const common = {
      kind: block.kind,
      result: report?.chunks.find((chunk) => chunk.line === line),
    };
    if (block.kind === "prose")
      return {
        ...common,
        label: `inline code at line ${line}`,
        options: "",
        code: block.inlines.map(({ code }) => code),
      };
    const options = block.options.map(
      ({ name, expression, value }) => `${name}=${expression ?? JSON.stringify(value)}`,
    );
    return {
      ...common,
      label: block.label,
      name: block.labelSpan && block.label,
      options: options.length > 0 ? `#| ${options.join(", ")}` : "",
      code: resolvedChunksOf(notebook, block).flatMap(({ code }) => code.map(({ text }) => text)),
    };
  });
}

/** By label, then by equal code, then by place. In the later version's order. */
function pair(before: Piece[], after: Piece[]): [Piece | undefined, Piece | undefined][] {
  const partners = new Map<Piece, Piece>();
  const free = new Set(before);
  const placeAfter = (right: Piece): number =>
    before.indexOf(partners.get(after[after.indexOf(right) - 1] as Piece) as Piece) + 1;
  const rules: ((left: Piece, right: Piece) => boolean)[] = [
    (left, right) => !!left.name && left.name === right.name,
    (left, right) => left.code.join("\n") === right.code.join("\n"),
    (left, right) => !(left.name && right.name) && before.indexOf(left) === placeAfter(right),
  ];
  for (const isMatch of rules) {
    for (const right of after.filter((piece) => !partners.has(piece))) {
      const left = [...free].find((piece) => piece.kind === right.kind && isMatch(piece, right));
      if (left && free.delete(left)) partners.set(right, left);
    }
  }
  const pairs = after.map((right): [Piece | undefined, Piece | undefined] => [
    partners.get(right),
    right,
  ]);
  for (const left of free) {
    const above = before[before.indexOf(left) - 1];
    pairs.splice(above ? pairs.findIndex(([other]) => other === above) + 1 : 0, 0, [
      left,
      undefined,
    ]);
  }
  return pairs;
}

/** What git can tell of the files that either version is known to use. */
function changedFiles(before: Snapshot, after: Snapshot, git: GitState): Change[] {
  const { root } = after.notebook.project;
  const used = [before, after].flatMap(({ notebook, report }) => [
    ...notebook.codeFiles,
    ...(report?.inputs
      .filter((input) => input.path !== report.notebook)
      .map((input) => path.resolve(root, input.path)) ?? []),
  ]);
  const versionIn = ({ blobs }: Snapshot, file: string): string | undefined =>
    !blobs && ["staged", "modified"].includes(git.stateOf(file))
      ? "edited"
      : (blobs ?? git.blobs).get(file)?.slice(0, 8);
  return [...new Set(used)]
    .map((file): Change => ({
      kind: "input",
      name: displayPath(file, root),
      before: versionIn(before, file),
      after: versionIn(after, file),
    }))
    .filter((change) => change.before !== change.after);
}
