// What ties a name in a package's R/ folder to more than the code that a rename edits.
import path from "node:path";
import { placeOf, type FlowName } from "../../analysis/flow";
import { readCall } from "../../analysis/calls";
import { nameOf, parseTree } from "../../analysis/tree";
import { lineAt, splitLines } from "../../document/lines";
import type { CodeLine } from "../../document/model";
import type { NameIndex } from "./nameIndex";
import type { Objection, Proposal } from "./proposal";
import { wordPattern } from "./textUses";

export function checkPackage({ index, members, name, newName }: Proposal): Objection | undefined {
  const { files } = index.workspace;
  for (const entry of members.filter(({ definition }) => definition)) {
    const folder = path.dirname(placeOf(entry).file);
    if (path.basename(folder) !== "R") continue;
    const root = path.dirname(folder);
    const description = files.read(path.join(root, "DESCRIPTION")) ?? "";
    const home = /^Package:\s*(\S+)/m.exec(description)?.[1];
    const namespace = path.join(root, "NAMESPACE");
    const found =
      checkNamespace(namespace, files.read(namespace) ?? "", name, newName) ??
      (home ? (checkRoxygen(index, entry) ?? checkQualified(index, home, name)) : undefined);
    if (found) return found;
  }
  return undefined;
}

function checkNamespace(
  file: string,
  text: string,
  name: string,
  newName: string,
): Objection | undefined {
  const pending = [parseTree(text).root];
  for (const node of pending) {
    if (node.type !== "call") {
      for (const inner of node.children) pending.push(inner);
      continue;
    }
    const call = readCall(node, text, false);
    const given = call.arguments.map(({ value }) => nameOf(value, text) ?? "");
    const reason = objectionTo(call.name, given, name, newName);
    if (reason) return { reason, at: { file, line: lineAt(text, node.start) } };
  }
  return undefined;
}

function objectionTo(
  directive: string,
  given: string[],
  name: string,
  newName: string,
): string | undefined {
  if (directive === "importFrom")
    return given.slice(1).includes(newName) ? `NAMESPACE imports '${newName}'` : undefined;
  if (directive === "exportPattern") {
    const mayMatch = given.some((one) => mayExport(one, name) || mayExport(one, newName));
    return mayMatch
      ? "a pattern in NAMESPACE exports it, so code outside the package may use it"
      : undefined;
  }
  if (directive === "S3method") {
    const [generic = "", type, method = `${generic}.${type}`] = given;
    const isRegistered = method === name || generic === name;
    return isRegistered ? "NAMESPACE registers it for S3 dispatch" : undefined;
  }
  const isExported = directive.startsWith("export") && given.includes(name);
  return isExported ? "NAMESPACE exports it, so code outside the package may use it" : undefined;
}

const posixClasses: Record<string, string> = {
  alpha: "A-Za-z",
  alnum: "A-Za-z\\d",
  lower: "a-z",
  upper: "A-Z",
  digit: "\\d",
};

function mayExport(written: string, name: string): boolean {
  const pattern = written
    .replaceAll("\\\\", "\\")
    .replace(/\[:(\w+):\]/g, (_, kind: string) => posixClasses[kind] ?? "\\s\\S");
  try {
    return new RegExp(pattern).test(name);
  } catch {
    return true;
  }
}

/** The tags above the definition, and the tags anywhere that hold code or names to export. */
function checkRoxygen(index: NameIndex, entry: FlowName): Objection | undefined {
  const { file, line: definedAt } = placeOf(entry);
  const word = wordPattern(entry.name);
  const linesOf = (script: string): CodeLine[] =>
    splitLines(script, index.workspace.files.read(script) ?? "");
  const above = linesOf(file).slice(0, definedAt - 1);
  const block = above.slice(above.findLastIndex(({ text }) => !/^\s*(#|$)/.test(text)) + 1);
  const exported = block.find(({ text }) =>
    /^\s*#+'\s*@(export|exportS3Method|method)\b/.test(text),
  );
  if (exported)
    return { reason: "roxygen exports it, so code outside the package may use it", at: exported };
  for (const script of index.libraryOf(index.scriptFlow(file))) {
    let tag = "";
    for (const line of linesOf(script.file)) {
      const comment = /^\s*#+'\s*(?:@(\w+))?/.exec(line.text);
      tag = comment ? (comment[1] ?? tag) : "";
      if (/^(examples|eval|export|rawNamespace)/.test(tag) && word.test(line.text))
        return { reason: `roxygen's @${tag} names it`, at: line };
    }
  }
  return undefined;
}

function checkQualified(index: NameIndex, home: string, name: string): Objection | undefined {
  for (const piece of index.allFlows(name).flatMap(({ pieces }) => pieces)) {
    const use = piece.names.mentions.find(
      (one) =>
        one.kind === "package" &&
        one.name === home &&
        /^\s*:::?\s*[`"']?([\p{L}\p{N}._]+)/u.exec(piece.text.slice(one.span.end))?.[1] === name,
    );
    if (use)
      return {
        reason: `code takes it from the package ${home} by name`,
        at: piece.place(use.span),
      };
  }
  return undefined;
}
