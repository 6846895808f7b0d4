// What a job is asked to do, and whether what an earlier command asked for still serves.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { version } from "../../package.json";
import { displayPath } from "../../server/base/errors";
import { entryAt, isFile, isInside } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import type { Task } from "../build/executor";
import { NotebookCache, Store } from "../cache";
import { entriesOf, isAboutPath, keysOf, namesOf, parseKey } from "../cache/keys";
import { findR } from "../kernels/findR";
import { planFormat } from "../kernels/formats/request";
import { pageInputs } from "../project/formatInputs";
import { configFiles } from "../project/layout";
import type { Knitted } from "../run/results";
import { ABSENT, digest, digestBytes, uniqueDigest } from "../system/digest";
import type { JobResult, Order, SourceHashes } from "./messages";
import type { JobSettings } from "./settings";
import { stampFiles } from "./sharedDisk";

/** Each machine has its own. */
const SYSTEM_FOLDER = /^\/(etc|usr|s?bin|lib\w*|proc|sys|dev|opt|run|var\/lib)\//;

/** `written` are the outputs of the command's earlier jobs. */
export function makeOrder(
  { document: { file }, variant }: Notebook,
  task: Task,
  { options, setup }: JobSettings,
  { stem, written }: { stem: string; written: Iterable<string> },
): Order {
  const sources = hashSources(file, task);
  const r = task.r || process.env.SELVAGE_R;
  const lines = setup.map(({ text }) => text);
  return {
    ...{ version, file, variant, task, sources },
    name: `${stem}.${uniqueDigest().slice(0, 8)}`,
    purpose: digest(version, variant, task, sources, lines, r),
    resources: [...options.values()].map(({ text }) => text),
    stamps: stampFiles([...Object.keys(sources), ...written]),
    variables: hashVariables(),
    hasR: r ? r !== "embedded" : !!findR(),
    submitter: { host: os.hostname(), pid: process.pid, at: Date.now() },
  };
}

/** Those that the text tells of, as they are saved now. */
export function hashSources(file: string, task: Task): SourceHashes {
  const notebook = resolveNotebook(file, diskFiles);
  // The name is all that is wanted, and must not depend on which R this machine has.
  const format = planFormat(notebook, { ...task, r: "embedded" })?.name;
  const files = [file, ...notebook.codeFiles, ...configFiles(notebook)];
  return Object.fromEntries(
    [...files, ...pageInputs(notebook, format)]
      .filter(isFile)
      .map((each) => [each, digestBytes(fs.readFileSync(each))]),
  );
}

export function findDifference(
  left: Record<string, string>,
  right: Record<string, string>,
): string | undefined {
  return Object.keys({ ...left, ...right }).find((name) => left[name] !== right[name]);
}

/** Absolute path -> its last state, as a record has it. */
export function outputsOf({
  notebook,
  runRecords,
}: Pick<Knitted, "notebook" | "runRecords">): Map<string, string> {
  const files = (runRecords?.steps ?? []).flatMap(({ record }) => Object.entries(record.files));
  return new Map(files.map(([name, state]) => [path.resolve(notebook.project.root, name), state]));
}

/** What has changed since a job that another command ordered did its work. */
export async function findChangeSince(
  { task, file, variables }: Order,
  { knitted, sources }: JobResult,
): Promise<string | undefined> {
  const root = knitted?.notebook.project.root ?? path.dirname(file);
  const edited = findDifference(sources, hashSources(file, task));
  if (edited) return displayPath(edited, root);
  if (!knitted?.runRecords) return undefined;
  const outputs = [...outputsOf(knitted)];
  const [lost] =
    outputs.find(
      ([output, state]) => state !== ABSENT && isInside(root, output) && !entryAt(output),
    ) ?? [];
  if (lost) return displayPath(lost, root);

  const { startup, steps } = knitted.runRecords;
  const present = hashVariables();
  const store = new Store(root, Infinity);
  const { disk } = new NotebookCache(knitted.notebook, { ...task, files: diskFiles }, store);
  for (const { reads, words } of [startup, ...steps.map(({ record }) => record)]) {
    const variable = namesOf(keysOf(reads), "env").find(
      (name) => words.includes(name) && variables[name] !== present[name],
    );
    if (variable) return `the variable ${variable}`;
    for (const [key, hash] of entriesOf(reads)) {
      const dependency = parseKey(key);
      if (!isAboutPath(dependency) && !["package", "tool"].includes(dependency.kind)) continue;
      const place = path.resolve(root, dependency.name);
      if (!isInside(root, place) && (reads === startup.reads || SYSTEM_FOLDER.test(place)))
        continue;
      // The run itself changed it afterwards.
      if (outputs.some(([output]) => isInside(place, output))) continue;
      if ((await disk.valueOf(dependency)) !== hash) return displayPath(place, root);
    }
  }
  return undefined;
}

function hashVariables(): Order["variables"] {
  return Object.fromEntries(
    Object.entries(process.env).map(([name, text]) => [name, digest(text)]),
  );
}
