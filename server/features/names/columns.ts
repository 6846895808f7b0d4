import fs from "node:fs";
import type { Flow } from "../../analysis/flow";
import type { Mention, Use } from "../../analysis/model";
import { findScope } from "../../analysis/scopes";
import { impliedColumns } from "../../analysis/vocabulary";
import { dataLinks } from "../links";
import type { NameIndex } from "./nameIndex";
import type { Share } from "./variable";

const namesColumns = /^(c|list|lst|expand[._]grid|crossing|add_(column|row)|cols|bind_cols)$/;
const longestHeader = 65_536;

/** As `limit` in `filter(data, size > limit)`, where the code defines no `size`. */
export function standsBesideColumn(index: NameIndex, flow: Flow, use: Use): boolean {
  const isColumn = (name: string): boolean =>
    !/^(params|pi|T|F|letters|LETTERS)$/.test(name) &&
    !findScope(use.scope, name) &&
    !index.namesakes(flow, name).some(({ definition }) => definition);
  return !!use.counterparts?.some(isColumn);
}

/** Whether the code, or a table that it reads, gives any sign of a column with one of the names. */
export function suggestsColumn(
  index: NameIndex,
  { flow, members }: Share,
  names: string[],
  mentions: Mention[],
): boolean {
  const isSign = ({ kind, name, callee = "" }: Mention): boolean =>
    names.includes(name) &&
    (/^(column|heading|string)$/.test(kind) || (kind === "argument" && namesColumns.test(callee)));
  const isUsedAsColumn = (name: string): boolean =>
    !!flow.byName.get(name)?.some((one) => one.use?.isMasked && !members.includes(one));
  return (
    mentions.some(isSign) ||
    names.some((name) => impliedColumns.has(name) || isUsedAsColumn(name)) ||
    headingsOfTables(index, flow).some((heading) => names.includes(heading))
  );
}

function headingsOfTables({ workspace }: NameIndex, { notebook }: Flow): string[] {
  if (!notebook) return [];
  return [notebook.document.file, ...notebook.codeFiles]
    .flatMap((file) => dataLinks(workspace, notebook, file))
    .filter(({ target }) => /\.(csv|tsv|txt|tab|dat)$/i.test(target))
    .flatMap(({ target }) => firstLineOf(target).split(/[\s,;|"']+/));
}

/** Tables can be far too large to read whole. */
export function firstLineOf(file: string): string {
  let descriptor: number | undefined;
  try {
    descriptor = fs.openSync(file, "r");
    const buffer = Buffer.alloc(longestHeader);
    const start = buffer.toString("utf8", 0, fs.readSync(descriptor, buffer));
    return /^[^#\r\n].*/m.exec(start)?.[0] ?? "";
  } catch {
    return "";
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}
