// Files that a run only looked for, as with `file.exists()`. Their coming or going is a change.
import path from "node:path";
import type { Project } from "../../server/document/model";
import { ABSENT } from "../cache/digest";
import { kindOf } from "../cache/fileHashes";
import { entriesOf, parseKey } from "../cache/keys";
import type { StepRecord } from "../cache/record";
import { isInside } from "./paths";
import type { RunReport, Sought } from "./runReport";

/** `isCandidate` leaves out what is foreign, and what the run read or wrote. */
export function findSought(
  records: StepRecord[],
  { root, outputDirectory }: Project,
  isCandidate: (file: string) => boolean,
): Sought[] {
  const found = new Map<string, boolean>();
  for (const [key, value] of records.flatMap(({ reads }) => entriesOf(reads))) {
    const { kind, name } = parseKey(key);
    const isProbe = kind === "kind" ? value !== "directory" : kind === "file" && value === ABSENT;
    if (!isProbe || path.isAbsolute(name)) continue;
    const file = path.resolve(root, name);
    // Packages look for hidden files on their own account, and the site changes with every publish.
    if (!/(^|\/)\./.test(name) && !isInside(outputDirectory, file) && isCandidate(file))
      found.set(name, value === "file");
  }
  return [...found.keys()].sort().map((name) => ({ path: name, wasFound: !!found.get(name) }));
}

/** A file that git never held is not expected in every clone. */
export function findSoughtChange({ sought, commit }: RunReport, root: string): string | undefined {
  for (const { path: name, wasFound, isCommitted } of sought ?? []) {
    const isThere = kindOf(path.resolve(root, name)) !== "missing";
    if (isThere && !wasFound) return `${name} has appeared`;
    if (!isThere && wasFound && (isCommitted || !commit)) return `${name} is missing`;
  }
  return undefined;
}
