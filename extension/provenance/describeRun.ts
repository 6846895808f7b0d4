// Makes the report of a run from its records.
import fs from "node:fs";
import path from "node:path";
import { identifiersOf } from "../../server/analysis/identifiers";
import { isSessionInformation } from "../../server/analysis/vocabulary";
import { displayPath, UserError } from "../../server/base/errors";
import { isInside, kindOf, realPath, replaceFolder, withoutHome } from "../../server/base/paths";
import { expandTilde } from "../../server/base/rUserFolder";
import { canonicalPath } from "../../server/base/spelling";
import { resolvedChunksOf } from "../../server/document/blockChunks";
import { diskFiles } from "../../server/document/files";
import type { InlineCode, Notebook } from "../../server/document/model";
import { R_PACKAGES } from "../cache";
import { describeHazards, publishable, widestChange } from "../cache/hazards";
import {
  entriesOf,
  isKind,
  keyOf,
  keysOf,
  namesOf,
  parseKey,
  publishedListing,
  SEED,
  targetOfKey,
} from "../cache/keys";
import { allHazardsOf, type StepRecord } from "../cache/record";
import { placeFigures } from "../project/figures";
import { pageInputs } from "../project/formatInputs";
import { configFiles, projectFolder } from "../project/layout";
import type { RecordedStep, RunRecords } from "../run/runRecords";
import { digestFigure } from "../system/digest";
import { hashFile } from "../system/wholeHashes";
import { withoutHiddenOutput } from "./hiddenOutput";
import { findProbedFiles } from "./probedFiles";
import { REPORT_FORMAT, type ChunkProvenance, type Input, type RunReport } from "./runReport";
import { systemFileTest } from "./systemFolders";

/** `load_all()` reads these as it would read data. */
const CODE_NAME = /\.[Rr]$|[\\/](DESCRIPTION|NAMESPACE)$/;

const GETENV_CALL = /\bSys\.getenv\(([^)]{1,500})/g;

const CLOCK_CALL = /\b(Sys\.time|Sys\.Date|date|now|today)\(/;

/** An input is no longer what the run read. */
export class InputChanged extends UserError {}

/**
 * `boundary` is the folder outside which a file is foreign: for a lone file, its repository.
 * `page.files` are those that the page embeds or links to.
 */
export async function describeRun(
  notebook: Notebook,
  runRecords: RunRecords,
  boundary?: string,
  page: { files?: string[]; outputFormat?: string } = {},
): Promise<RunReport> {
  const { project, document } = notebook;
  const { startup } = runRecords;
  const steps = withoutHiddenOutput(notebook, runRecords.steps);
  const home = project.isWorkflowr
    ? projectFolder(notebook)
    : (boundary ?? projectFolder(notebook));
  const isOwn = (file: string): boolean =>
    isInside(home, file) || isInside(project.root, file) || isInside(home, realPath(file));
  const nameOf = (file: string): string =>
    isOwn(file) ? displayPath(file, project.root) : withoutHome(file).replaceAll("\\", "/");
  const libraries = [startup, ...steps.map(({ record }) => record)].flatMap(({ reads, writes }) => [
    ...(writes[keyOf("libraries")]?.entries ?? []),
    ...namesOf(keysOf(reads), "package").map((name) =>
      path.dirname(path.resolve(project.root, name)),
    ),
  ]);
  const isSystemFile = systemFileTest(startup);
  const readsOf = (record: StepRecord, code: string[]): Read[] => {
    const isNamed = (file: string): boolean =>
      identifiersOf(code).strings.some(
        (text) => canonicalPath(project.knitDirectory, expandTilde(text)) === file,
      );
    return findReads(record, project.root).filter(
      ({ file }) =>
        !(
          libraries.some((library) => isInside(library, file)) ||
          (!isOwn(file) && isSystemFile(file))
        ) || isNamed(file),
    );
  };

  const code = new Set([
    document.file,
    ...configFiles(notebook),
    ...pageInputs(notebook, page.outputFormat),
  ]);
  const links = placeFigures(
    notebook,
    steps.flatMap(({ output }) => output.figures),
  );
  const read = new Map<string, Read>();
  const written = new Set<string>();
  // A user's own start-up files are not the project's business, and .Renviron holds secrets.
  for (const each of readsOf(startup, [])) {
    if (isOwn(each.file) && path.basename(each.file) !== ".Renviron") read.set(each.file, each);
    if (/\.(r|rprofile)$/i.test(each.file) && isOwn(each.file)) code.add(each.file);
  }
  const renvFiles = (startup.renv?.files ?? []).map((name) => path.resolve(project.root, name));
  for (const file of renvFiles) if (read.has(file)) code.add(file);
  const chunks = steps.map((step) => {
    const reads = readsOf(step.record, step.step.code);
    // Another hazard, such as a program that the chunk ran, may be what changed the file.
    const [unsteady, ...others] = (step.record.hazards ?? []).filter((each) =>
      widestChange([each]),
    );
    if (unsteady && [unsteady, ...others].every(({ kind }) => kind === "unsteady-file"))
      throw new InputChanged(`${unsteady.subject} changed during the run`);
    for (const each of reads)
      if (!written.has(each.file) && !read.has(each.file)) read.set(each.file, each);
    for (const name of step.record.output.codeFiles) code.add(path.resolve(project.root, name));
    for (const name of Object.keys(step.record.files))
      written.add(path.resolve(project.root, name));
    return describeChunk(
      step,
      reads.filter(({ isFile }) => isFile).map(({ file }) => nameOf(file)),
      notebook,
      nameOf,
      links,
    );
  });

  for (const file of page.files ?? [])
    if (!written.has(file) && !read.has(file)) read.set(file, { file, isFile: true });
  const files = [
    ...new Set([
      ...code,
      ...[...read.values()].filter(({ isFile }) => isFile).map(({ file }) => file),
    ]),
  ];
  const inputs: Input[] = [];
  for (const file of files.filter((each) => isOwn(each) && kindOf(each) === "file")) {
    const { sha256, bytes } = await hashFile(file);
    const recorded = written.has(file) ? undefined : read.get(file)?.hash;
    if (recorded && !sha256.startsWith(recorded))
      throw new InputChanged(`${nameOf(file)} changed during the run`);
    inputs.push({
      path: nameOf(file),
      kind: code.has(file) || CODE_NAME.test(file) ? "code" : "data",
      sha256,
      bytes,
    });
  }
  const listings = new Map(
    steps.flatMap(({ record }) =>
      entriesOf(record.reads).flatMap(([key, hash]) => {
        const { kind, name } = parseKey(key);
        return kind === "list"
          ? [[key, { key: publishedListing(key), path: name, hash }] as const]
          : [];
      }),
    ),
  );
  const stores = new Set(
    steps
      .flatMap(({ record }) => keysOf(record.reads).flatMap((key) => targetOfKey(key)?.store ?? []))
      .map((store) => nameOf(path.resolve(project.root, store))),
  );
  // The variables that renv's own script names are none of the notebook's.
  const isAutoloader = (file: string): boolean =>
    !!startup.renv && path.basename(file) === "activate.R";
  const environment = findVariablesRead(
    steps,
    [...code].filter((file) => isOwn(file) && !isAutoloader(file)),
  );
  const sought = findProbedFiles(
    steps.map(({ record }) => record),
    project,
    (file) =>
      !read.has(file) &&
      !code.has(file) &&
      !written.has(file) &&
      !libraries.some((library) => isInside(library, file)),
  );
  // Of all that R's start looks for, only these decide which packages ran.
  for (const file of renvFiles.filter((each) => isOwn(each) && kindOf(each) === "missing"))
    if (!sought.some(({ path: name }) => name === nameOf(file)))
      sought.push({ path: nameOf(file), wasFound: false });
  const r = startup.run.runtime.r;
  return {
    format: REPORT_FORMAT,
    notebook: nameOf(document.file),
    variant: notebook.variant,
    followsQuarto: /\.qmd$/i.test(document.file) || undefined,
    r: r && { version: r.version, knitr: r.knitr, isEmbedded: r.path === "embedded" },
    seed: project.seed,
    knitDirectory: nameOf(project.knitDirectory),
    startingVariables: namesOf(keysOf(startup.writes), "var")
      .filter((name) => !name.startsWith(".") && name !== "params")
      .sort(),
    chunks,
    inputs: inputs.sort((left, right) => (left.path < right.path ? -1 : 1)),
    // The project's top and the site change with every publish.
    listings: [...listings.values()].filter(({ path: name }) => {
      const folder = path.resolve(project.root, name);
      const { outputDirectory } = project;
      return (
        isOwn(folder) &&
        !isInside(folder, outputDirectory) &&
        !isInside(outputDirectory, folder) &&
        ![...written].some((file) => isInside(folder, file))
      );
    }),
    sought: sought.length > 0 ? sought : undefined,
    targetStores: stores.size > 0 ? [...stores] : undefined,
    environment: environment.length > 0 ? environment : undefined,
    renv: startup.renv && {
      ...startup.renv,
      lockfile: nameOf(path.resolve(project.root, startup.renv.lockfile)),
      files: renvFiles.filter(isOwn).map(nameOf),
    },
    outside: [...new Set([...read.keys(), ...code])]
      .filter((file) => !isOwn(file))
      .map(nameOf)
      .sort(),
    packages: listPackages([startup, ...steps.map(({ record }) => record)]),
  };
}

interface Read {
  file: string;
  isFile: boolean;
  /** The start of its SHA-256, where its bytes were hashed. */
  hash?: string;
}

function findReads({ reads }: StepRecord, root: string): Read[] {
  return entriesOf(reads).flatMap(([key, value]): Read[] => {
    const { kind, name } = parseKey(key);
    if (value === "absent" || !isKind(key, "file", "text", "tree", "list")) return [];
    const file = path.resolve(root, name);
    if (kind === "list") return [{ file, isFile: false }];
    if (kind !== "tree") return [{ file, isFile: true, hash: kind === "file" ? value : undefined }];
    const names =
      kindOf(file) === "directory"
        ? fs.readdirSync(file, { recursive: true, encoding: "utf8" })
        : [];
    return names.map((inner) => ({ file: path.join(file, inner), isFile: true }));
  });
}

/** Only those that the code names, since R and its packages read many on their own account. */
function findVariablesRead(steps: RecordedStep[], codeFiles: string[]): string[] {
  const keys = new Set(steps.flatMap(({ record }) => keysOf(record.reads)));
  const calls = codeFiles.flatMap((file) => [
    ...(diskFiles.read(file) ?? "").matchAll(GETENV_CALL),
  ]);
  const names = calls.flatMap(([, text = ""]) => text.match(/\w+/g) ?? []);
  return [...new Set(names)].filter((name) => keys.has(keyOf("env", name))).sort();
}

function describeChunk(
  { step, record, output, isCached, providers }: RecordedStep,
  filesRead: string[],
  notebook: Notebook,
  nameOf: (file: string) => string,
  links: Map<string, string>,
): ChunkProvenance {
  const { document, project } = notebook;
  const { block } = step;
  const first = resolvedChunksOf(notebook, block)[0]?.code[0];
  const inline = block?.kind === "prose" ? block.inlines : [];
  const isInFront = ({ span }: InlineCode): boolean =>
    span.end <= (document.frontMatter?.span.end ?? 0);
  const variables = keysOf(record.reads).flatMap((key) => {
    const { kind, name } = parseKey(key);
    if (kind === "param") return [{ name: `params$${name}` }];
    return kind === "var" && key !== SEED ? [{ name, from: providers.get(key) }] : [];
  });
  const targets = keysOf(record.reads).flatMap((key) => targetOfKey(key)?.name ?? []);
  const hazards = publishable(allHazardsOf(record)).map(({ kind, subject }) => ({
    kind,
    subject: subject && withoutHome(subject),
  }));
  const written = Object.entries(record.files).filter(
    ([, state]) => state !== "absent" && state !== "directory",
  );
  return {
    label: block?.kind === "chunk" ? block.label : undefined,
    line: inline[0]?.line ?? block?.startLine ?? 1,
    source:
      first && first.file !== document.file
        ? { path: nameOf(first.file), line: first.line }
        : undefined,
    isCached,
    isKept: record.setAside && true,
    variables: variables.sort((left, right) => (left.name < right.name ? -1 : 1)),
    filesRead: filesRead.sort(),
    filesWritten: written.map(([name]) => nameOf(path.resolve(project.root, name))).sort(),
    packages: record.run.packages,
    programs: record.run.programs,
    targets: targets.length > 0 ? targets : undefined,
    output: withoutHome(
      replaceFolder(
        record.output.inlines?.join("\n") ?? output.markdown,
        project.root,
        "<project>",
      ),
    ),
    figures: output.figures.map((figure) => ({
      path: links.get(figure.path) ?? figure.path,
      sha256: digestFigure(figure.content),
    })),
    isSessionInformation: record.words.some(isSessionInformation) || undefined,
    drawsRandomNumbers: SEED in record.writes,
    hazards: hazards.length > 0 ? hazards : undefined,
    unrecorded: describeHazards(hazards) || undefined,
    isFrontMatter:
      (inline.some(isInFront) &&
        !inline.some((each) => !isInFront(each) && CLOCK_CALL.test(each.code))) ||
      undefined,
  };
}

function listPackages(records: StepRecord[]): RunReport["packages"] {
  const knitr = records[0]?.run.runtime.r?.knitr;
  const loaded = records.flatMap(({ writes }) =>
    entriesOf(writes).flatMap(([key, value]) => {
      const { kind, name } = parseKey(key);
      return kind === "loaded" && value?.version && !R_PACKAGES.has(name)
        ? [{ name, version: value.version, commit: value.commit }]
        : [];
    }),
  );
  return [...loaded, ...(knitr ? [{ name: "knitr", version: knitr }] : [])].sort((left, right) =>
    left.name < right.name ? -1 : 1,
  );
}
