// What some checks must look up first. An answer from R is kept while its files stay the same.
import fs from "node:fs";
import path from "node:path";
import { identifiersOf } from "../../server/analysis/identifiers";
import { UserError } from "../../server/base/errors";
import { realPath, statOf } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { scriptsOfPackage } from "../../server/document/packageScripts";
import { findInProject } from "../../server/document/paths";
import {
  findPipeline,
  findTargetUses,
  metadataFile,
  pipelineScripts,
} from "../../server/document/targets";
import type { GitState } from "../git/gitState";
import type { RunReport } from "../provenance/runReport";
import { findLoading, type RunRecords } from "../run/runRecords";
import { digest } from "../system/digest";
import { signatureOf } from "../system/fileHashes";
import { createScratchFolder } from "../system/supervision";
import { findVariantsRead, type VariantRead } from "./keptVariants";
import { linesOf, runRScript } from "./rScript";

export interface FactOptions {
  r?: string;
  /** R may start, with no code of the user's. */
  mayStartR?: boolean;
  /** `_targets.R` may run too. */
  mayRunCode?: boolean;
}

/** Undefined where R was not asked. */
type Answer<Found> = Found | { trouble: string } | undefined;

export interface Installed {
  /** Absent where it is not installed. */
  version?: string;
  /** The names whose code differs from that in R/, and from that in the commit. */
  fromFolder: string[];
  fromCommit: string[];
}

export interface CheckFacts {
  ownPackage?: {
    name: string;
    version?: string;
    folder: string;
    /** The run took it from R/, through `load_all()`. */
    isFromSource: boolean;
    installed: Answer<Installed>;
  };
  pipeline?: {
    file: string;
    names: string[];
    outdated: Answer<{ names: string[] }>;
    scripts: string[];
    /** The files that its scripts and metadata name. */
    files: string[];
  };
  variants?: VariantRead[];
}

interface Subject {
  notebook: Notebook;
  report?: RunReport;
  runRecords?: RunRecords;
  git?: GitState;
  /** What the same publish has run before this notebook. */
  justRun?: Notebook[];
}

const answers = new Map<string, Promise<unknown>>();

export async function findCheckFacts(
  subject: Subject,
  factOptions: FactOptions = {},
): Promise<CheckFacts> {
  const [ownPackage, pipeline, variants] = await Promise.all([
    probePackage(subject, factOptions),
    probePipeline(subject, factOptions),
    findVariantsRead(subject.notebook, subject.report, subject.justRun),
  ]);
  return { ownPackage, pipeline, variants };
}

/** For after something that an answer cannot see, such as an installation. */
export function forgetAnswers(): void {
  answers.clear();
}

async function remembered<Found>(
  question: unknown,
  files: string[],
  ask: false | undefined | (() => Promise<Found>),
): Promise<Answer<Found>> {
  const key = digest(
    question,
    files.map((file) => [file, statOf(file) && signatureOf(fs.statSync(file))]),
  );
  const explain = (error: unknown): Answer<Found> => {
    if (!(error instanceof UserError)) throw error;
    return { trouble: error.message };
  };
  if (ask && !answers.has(key)) answers.set(key, ask().catch(explain));
  return answers.get(key) as Promise<Answer<Found>> | undefined;
}

async function probePackage(
  { notebook, runRecords, git }: Subject,
  { r, mayStartR, mayRunCode }: FactOptions,
): Promise<CheckFacts["ownPackage"]> {
  const description = findInProject(notebook.project.root, "DESCRIPTION", diskFiles);
  const field = (name: string): string | undefined =>
    new RegExp(`^${name}:\\s*([\\w.-]+)`, "m").exec(
      (description && diskFiles.read(description)) ?? "",
    )?.[1];
  const name = field("Package");
  if (!description || !name) return undefined;
  const folder = realPath(path.dirname(description));
  const { libraries = [], isFromSource = false } =
    (runRecords && findLoading(runRecords, name)) ?? {};
  const watched = [
    ...scriptsOfPackage(folder),
    ...libraries.map((library) => path.join(library, name, "DESCRIPTION")),
  ];
  const ask = (): Promise<Installed> => compareInstalled(name, folder, libraries, git, r);
  const installed = await remembered(
    [name, r, git?.head],
    watched,
    (mayStartR || mayRunCode) && ask,
  );
  return {
    name,
    version: field("Version"),
    folder,
    isFromSource,
    installed,
  };
}

async function compareInstalled(
  name: string,
  folder: string,
  libraries: string[],
  git?: GitState,
  r?: string,
): Promise<Installed> {
  const scripts = path.join(folder, "R");
  const scratch = createScratchFolder();
  try {
    for (const file of [...(git?.blobs.keys() ?? [])].filter(
      (each) => path.dirname(each) === scripts,
    ))
      fs.writeFileSync(
        path.join(scratch.path, path.basename(file)),
        (await git?.readCommitted(file)) ?? "",
      );
    const variables = {
      SELVAGE_PACKAGE: name,
      SELVAGE_LIBRARIES: libraries.join("\n"),
      SELVAGE_FOLDERS: [scripts, ...(git ? [scratch.path] : [])].join("\n"),
    };
    const printed = await runRScript("compare_package.R", {
      r,
      directory: scratch.path,
      variables,
      skipsProfile: true,
    });
    return {
      version: linesOf(printed, "version")[0],
      fromFolder: linesOf(printed, "1"),
      fromCommit: linesOf(printed, "2"),
    };
  } finally {
    await scratch.remove();
  }
}

async function probePipeline(
  { notebook, report }: Subject,
  { r, mayRunCode }: FactOptions,
): Promise<CheckFacts["pipeline"]> {
  const spelled = notebook.chunks.flatMap(({ code }) =>
    findTargetUses(code.map(({ text }) => text).join("\n")),
  );
  const read =
    report?.chunks.flatMap(({ targets = [] }) => targets) ?? spelled.map(({ name }) => name);
  const names = [...new Set(read)].sort();
  const file = names.length > 0 ? findPipeline(notebook, diskFiles) : undefined;
  if (!file) return undefined;
  const directory = path.dirname(file);
  const scripts = pipelineScripts(file, diskFiles);
  const metadata = metadataFile(path.join(directory, "_targets"));
  // The metadata names the files that targets track, and the scripts name what they source.
  const mentioned = [
    ...identifiersOf(scripts.map((script) => diskFiles.read(script) ?? "")).strings,
    ...(diskFiles.read(metadata)?.split(/[|*\n]/) ?? []),
  ].filter((text) => /\.\w+$/.test(text) && !/^[\\/]{2}/.test(text));
  const ask = async (): Promise<{ names: string[] }> => {
    const variables = { SELVAGE_TARGETS: names.join("\n") };
    return {
      names: linesOf(await runRScript("targets.R", { r, directory, variables }), "outdated"),
    };
  };
  const files = mentioned.map((name) => path.resolve(directory, name));
  const outdated = await remembered(
    [names, r],
    [...scripts, metadata, ...files],
    mayRunCode && ask,
  );
  return { file, names, outdated, scripts, files };
}
