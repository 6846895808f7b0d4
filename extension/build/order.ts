// Which notebooks read what others write: from their last runs, and from the paths in their code.
import path from "node:path";
import { displayPath, UserError } from "../../server/base/errors";
import { isInside } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { evaluatePaths, findHereRoot, locateFile } from "../../server/document/paths";
import { withRTree, type SyntaxNode } from "../../server/document/rParser";
import { calleeOf, toExpression } from "../../server/document/rSyntax";
import { pageFile } from "../project/layout";
import { WRITER } from "../provenance/namedInputs";
import { readReport, reportFileOf, type RunReport } from "../provenance/runReport";
import { keptValues, variantsFolder } from "../run/keptValues";
import { digestBytes } from "../system/digest";

const READER =
  /^(f?read|load|scan|source|import|qread|dget|vroom$|st_read|include_graphics|list\.files)/;

export const APPENDS = /\bappend\s*=\s*T/;

/** Absolute paths. A read may be a folder, which stands for all within it. */
export interface FileTraffic {
  reads: Set<string>;
  writes: Set<string>;
  /** Those of `writes` that the code adds to, as it would to a log. */
  appends?: Set<string>;
}

export function findTraffic(notebook: Notebook, report = lastReport(notebook)): FileTraffic {
  const { root, knitDirectory } = notebook.project;
  const traffic: FileTraffic = { reads: new Set(), writes: new Set(), appends: new Set() };
  for (const { chunk, code, isOff, directory = knitDirectory } of notebook.chunks) {
    const isSkipped = chunk.options.some(({ name, value }) => name === "eval" && value === false);
    if (chunk.engine !== "r" || isOff || isSkipped) continue;
    withRTree(code.map(({ text }) => text).join("\n"), (tree) => {
      for (const call of tree.descendantsOfType("call")) addCall(call, directory, root, traffic);
    });
  }
  for (const chunk of report?.chunks ?? [])
    for (const name of chunk.filesWritten) traffic.writes.add(path.resolve(root, name));
  for (const { path: name } of [...(report?.inputs ?? []), ...(report?.listings ?? [])])
    traffic.reads.add(path.resolve(root, name));
  const kept = keptValues(notebook);
  for (const name of kept?.names ?? [])
    traffic.writes.add(path.join(kept?.folder ?? "", `${name}.rds`));
  // What it writes itself, it does not wait for.
  for (const file of traffic.writes) traffic.reads.delete(file);
  return traffic;
}

/** A report of other code could hold an order that the user has just edited away. */
function lastReport(notebook: Notebook): RunReport | undefined {
  const report = readReport(reportFileOf(pageFile(notebook)));
  const own = report?.inputs.find((input) => input.path === report.notebook);
  return own?.sha256.startsWith(digestBytes(notebook.document.text)) ? report : undefined;
}

function addCall(
  call: SyntaxNode,
  directory: string,
  root: string,
  { reads, writes, appends }: FileTraffic,
): void {
  const name = calleeOf(call)?.name ?? "";
  const uses = WRITER.test(name)
    ? writes
    : READER.test(name) || name === "variant_values"
      ? reads
      : undefined;
  const expression = uses && toExpression(call);
  if (!uses || expression?.kind !== "call") return;
  const context = { directory, hereRoot: () => findHereRoot(directory, diskFiles) ?? root };
  for (const { name: argument, value } of expression.arguments) {
    const isPlace =
      argument === undefined ? name !== "cat" : /^(file|path|con|input|dsn)/.test(argument);
    for (const text of (isPlace && evaluatePaths(value, context)) || []) {
      if (name === "variant_values") return void reads.add(variantsFolder(root, text));
      const file = (/\.\w+$/.test(text) || name === "list.files") && locateFile(directory, text);
      if (!file || isInside(file, root)) continue;
      uses.add(file);
      if (APPENDS.test(call.text)) appends?.add(file);
    }
  }
}

/** For each notebook, those that must be built before it, with a file that says why. */
export type Needs = Map<Notebook, Map<Notebook, string>>;

export function findNeeds(traffic: Map<Notebook, FileTraffic>): Needs {
  const writers = new Map<string, [Notebook, string][]>();
  for (const [notebook, { writes }] of traffic) {
    for (const file of writes) {
      for (let place = file; place !== path.dirname(place); place = path.dirname(place)) {
        if (!writers.has(place)) writers.set(place, []);
        writers.get(place)?.push([notebook, file]);
      }
    }
  }
  return new Map(
    [...traffic].map(([notebook, { reads }]) => {
      const others = [...reads]
        .flatMap((file) => writers.get(file) ?? [])
        .filter(([writer]) => writer.document.file !== notebook.document.file);
      return [notebook, new Map(others)];
    }),
  );
}

/** `order` holds every notebook; one on a cycle also has an error. */
export function sortByNeeds(needs: Needs): { order: Notebook[]; cycles: Map<Notebook, UserError> } {
  const order = new Set<Notebook>();
  const cycles = new Map<Notebook, UserError>();
  const visit = (notebook: Notebook, trail: Notebook[]): void => {
    if (order.has(notebook)) return;
    if (trail.includes(notebook)) {
      const cycle = trail.slice(trail.indexOf(notebook));
      for (const member of cycle) cycles.set(member, describeCycle(cycle, needs));
      return;
    }
    for (const other of needs.get(notebook)?.keys() ?? []) visit(other, [...trail, notebook]);
    order.add(notebook);
  };
  for (const notebook of needs.keys()) visit(notebook, []);
  return { order: [...order], cycles };
}

function describeCycle(cycle: Notebook[], needs: Needs): UserError {
  const steps = cycle.map((reader, index) => {
    const writer = cycle[(index + 1) % cycle.length] as Notebook;
    const [own, file, other] = [
      reader.document.file,
      needs.get(reader)?.get(writer) ?? "",
      writer.document.file,
    ].map((each) => displayPath(each, reader.project.root));
    return `${own} reads ${file}, which ${other} writes`;
  });
  return new UserError(`These notebooks form a cycle, so none can go first: ${steps.join("; ")}.`);
}

/** Writers before their readers, and otherwise as given. */
export function inBuildOrder(notebooks: Notebook[]): Notebook[] {
  if (notebooks.length < 2) return notebooks;
  const traffic = new Map(notebooks.map((notebook) => [notebook, findTraffic(notebook)]));
  const { order, cycles } = sortByNeeds(findNeeds(traffic));
  for (const error of cycles.values()) throw error;
  return order;
}
