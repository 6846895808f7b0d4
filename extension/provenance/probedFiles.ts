// Files that a run only looked for, as with `file.exists()`. Their coming or going is a change.
import path from "node:path";
import { isInside, kindOf } from "../../server/base/paths";
import type { Project } from "../../server/document/model";
import { entriesOf, parseKey } from "../cache/keys";
import type { StepRecord } from "../cache/record";
import { ABSENT } from "../system/digest";
import type { ProbedFile, RunReport } from "./runReport";

/** `isCandidate` leaves out what is foreign, and what the run read or wrote. */
export function findProbedFiles(
  records: StepRecord[],
  { root, outputDirectory }: Project,
  isCandidate: (file: string) => boolean,
): ProbedFile[] {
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
export function findProbedChange({ sought, commit }: RunReport, root: string): string | undefined {
  for (const { path: name, wasFound, isCommitted } of sought ?? []) {
    const isThere = kindOf(path.resolve(root, name)) !== "missing";
    if (isThere && !wasFound) return `${name} has appeared`;
    if (!isThere && wasFound && (isCommitted || !commit)) return `${name} is missing`;
  }
  return undefined;
}
