// R's start is a step too. Its record lets a build know R's first state without starting R.
import path from "node:path";
import { fromEmbeddedPath } from "../kernels/embedded/paths";
import { digest, digestBytes } from "../system/digest";
import { digestVariable, type Dependencies } from "./dependencies";
import { recordFormat, type FormatFacts } from "./formatFacts";
import { gatherHazards } from "./hazards";
import { keyOf, type Key } from "./keys";
import { PASSING_VARIABLES } from "./knownFunctions";
import { withoutPlaces } from "./origin";
import { packageKeys } from "./packageChanges";
import type { StepRecord } from "./record";
import { describeRenv, type RenvFacts } from "./renv";

/** See `track_describe` in r/track/steps.R. */
export interface StartupFacts {
  home: string;
  /** What `~` is to R: on Windows, Documents. */
  userHome: string;
  version: string;
  locale: string;
  environment: Record<string, string>;
  /** The folders of knitr and of the packages that it knits with. */
  knitting: string[];
  /** Each member of `params`, serialized. */
  params: Record<string, Uint8Array>;
  systemFolders: string[];
  renv?: RenvFacts | null;
  format?: FormatFacts;
}

/** Adds what R read before any hook was in place, and the identity that every step depends on. */
export async function completeStartup(
  record: StepRecord,
  facts: StartupFacts | undefined,
  startFolder: string,
  dependencies: Dependencies,
): Promise<void> {
  const { disk, notebook, settings } = dependencies.context;
  const { document, project } = notebook;
  const executable = record.run.runtime.r?.path;
  const read = async (keys: Key[]): Promise<string[]> => {
    for (const key of keys) record.reads[key] = await dependencies.valueOf(key);
    return keys.map((key) => record.reads[key] as string);
  };
  const fileKey = (file: string): Key =>
    keyOf("file", disk.nameOf(path.resolve(startFolder, file)));
  const identity: unknown[] = [
    [project.knitDirectory, path.dirname(document.file)].map((folder) => disk.nameOf(folder)),
    [project.setsRootDirectory, !!notebook.execution && "quarto", executable === "embedded"],
    [
      facts?.version,
      facts?.locale,
      record.run.runtime.r?.knitr,
      record.writes[keyOf("search")]?.entries?.slice(-8),
    ],
  ];
  record.writes[keyOf("startup")] = { hash: digest(identity) };
  if (!facts || !executable) return;

  const { environment, home, renv } = facts;
  const userHome = executable === "embedded" ? fromEmbeddedPath(facts.userHome) : facts.userHome;
  if (renv) record.renv = describeRenv(renv, (file) => disk.nameOf(path.resolve(file)));
  const variableFiles = [environment.R_ENVIRON_USER, ".Renviron", path.join(userHome, ".Renviron")];
  if (executable !== "embedded") {
    record.systemFolders = facts.systemFolders;
    const libraries = record.writes[keyOf("libraries")]?.entries ?? [];
    const site = ["Renviron", "Renviron.site", "Rprofile.site"].map((name) =>
      path.join(home, "etc", name),
    );
    const chosen = [environment.R_ENVIRON, environment.R_PROFILE].flatMap((file) => file || []);
    await read([fileKey(executable)]);
    identity.push(await read([...site, ...chosen].map(fileKey)));
    identity.push(await read([keyOf("package", path.join(home, "library", "base"))]));
    for (const folder of facts.knitting)
      identity.push((await read(packageKeys(folder, libraries, dependencies))).at(-1));
    const missing = facts.knitting.length === 0 ? "knitr" : facts.format?.missing;
    if (missing)
      await read(libraries.map((library) => keyOf("package", path.join(library, missing))));
    identity.push(...recordFormat(record, facts.format ?? {}));
    // R leaves out a library whose folder does not exist yet.
    const offered = [environment.R_LIBS, environment.R_LIBS_USER, environment.R_LIBS_SITE]
      .flatMap((list) => list?.split(path.delimiter) ?? [])
      .filter(Boolean)
      .map((folder) =>
        path.resolve(
          startFolder,
          folder.replace(/^~/, () => userHome),
        ),
      );
    await read(offered.map((folder) => keyOf("kind", disk.nameOf(folder))));
  }
  record.writes[keyOf("startup")] = { hash: digest(identity) };

  const files = variableFiles.flatMap((file) => (file ? [path.resolve(startFolder, file)] : []));
  const mentioned = files
    .flatMap((file) => [...(settings.files.read(file) ?? "").matchAll(/^\s*(\w+)\s*=|\$\{(\w+)/gm)])
    .map(([, assigned, used]) => (assigned ?? used) as string);
  // R only extends the library path, which every `module load` changes. A step that reads it depends on it.
  const isExtended = (name: string): boolean =>
    name === "LD_LIBRARY_PATH" && !mentioned.includes(name);
  const differing = Object.keys(environment).filter(
    (name) =>
      environment[name] !== process.env[name] && !PASSING_VARIABLES.test(name) && !isExtended(name),
  );
  await read([
    ...files.map(fileKey),
    keyOf("start-settings"),
    ...[...mentioned, ...differing].map((name) => keyOf("env", name)),
  ]);
  for (const name of differing)
    record.writes[keyOf("startenv", name)] = {
      hash: digestVariable(withoutPlaces(environment[name] ?? "", disk.root)),
    };
  for (const [name, bytes] of Object.entries(facts.params))
    record.writes[keyOf("param", name)] = { hash: digestBytes(bytes) };
  if (Object.keys(record.files).length > 0)
    record.hazards = gatherHazards([...(record.hazards ?? []), { kind: "writing-profile" }]);
}
