import path from "node:path";
import { isMap, isScalar } from "yaml";
import { UserError } from "../base/errors";
import type { Location } from "../base/location";
import { findFrontMatterLines } from "./frontMatter";
import { joinLines, splitLines } from "./lines";
import type { CodeLine, Document, FileSource, Project } from "./model";
import { findUpwards, resolvePath } from "./paths";
import { isRecord, readYaml, spanOfNode } from "./yaml";

interface Setting {
  name: string;
  value: unknown;
  location: Location;
}

type Settings = Map<string, Setting>;

const largestRInteger = 2 ** 31 - 1;

/** The nearest folder, from `directory` upwards, that holds `_workflowr.yml`. */
export function findProjectRoot(directory: string, files: FileSource): string | undefined {
  return findFolderWith("_workflowr.yml", directory, files);
}

/** The settings of a notebook that belongs to no project. */
export function loneProject(file: string): Project {
  const root = path.dirname(path.resolve(file));
  return {
    root,
    isWorkflowr: false,
    sourceDirectory: root,
    outputDirectory: path.join(root, "docs"),
    knitDirectory: root,
    setsRootDirectory: false,
    seed: 12345,
    sessionInfo: "sessionInfo()",
  };
}

/** Throws a located UserError where a setting is bad. */
export function findProject(document: Document, files: FileSource): Project {
  const defaults = loneProject(document.file);
  const folder = defaults.root;
  const workflowrRoot = findProjectRoot(folder, files);
  const root = workflowrRoot ?? folder;
  const settings: Settings = new Map([
    ...readSettingsFile(path.join(root, "_workflowr.yml"), files),
    ...readOverrides(document),
  ]);
  const siteFolder = findFolderWith("_site.yml", folder, files, root) ?? folder;
  const site = readSettingsFile(path.join(siteFolder, "_site.yml"), files);
  const knitDirectory = folderSetting(settings.get("knit_root_dir") ?? readOwnRoot(document));
  return {
    root,
    isWorkflowr: workflowrRoot !== undefined,
    sourceDirectory: siteFolder,
    outputDirectory: folderSetting(site.get("output_dir")) ?? path.join(root, "docs"),
    knitDirectory: knitDirectory ?? folder,
    setsRootDirectory: workflowrRoot !== undefined || knitDirectory !== undefined,
    seed: seedSetting(settings.get("seed")) ?? defaults.seed,
    sessionInfo: textSetting(settings.get("sessioninfo")) ?? defaults.sessionInfo,
    ...(settings.get("fig_path_ext")?.value === true && { hasBareFigureFolders: true }),
  };
}

function findFolderWith(
  name: string,
  directory: string,
  files: FileSource,
  last?: string,
): string | undefined {
  const holds = (folder: string): boolean => files.read(path.join(folder, name)) !== undefined;
  const found = findUpwards(directory, (folder) => folder === last || holds(folder));
  return found !== undefined && holds(found) ? found : undefined;
}

function readSettingsFile(file: string, files: FileSource): Settings {
  return readSettings(splitLines(file, files.read(file) ?? ""), []);
}

function readOverrides(document: Document): Settings {
  return document.frontMatter?.data.workflowr ? readFront(document, ["workflowr"]) : new Map();
}

/** rmarkdown's own setting, at the top of the front matter. workflowr's goes before it. */
function readOwnRoot(document: Document): Setting | undefined {
  const isSet = document.frontMatter?.data.knit_root_dir && !/\.qmd$/i.test(document.file);
  return isSet ? readFront(document, []).get("knit_root_dir") : undefined;
}

function readFront({ file, text, frontMatter }: Document, section: string[]): Settings {
  const lines = findFrontMatterLines(splitLines(file, text.slice(0, frontMatter?.span.end)));
  return readSettings(lines?.slice(1, -1) ?? [], section);
}

/** The settings under the keys `section`, leaving out those without a value. */
function readSettings(lines: CodeLine[], section: string[]): Settings {
  const excerpt = joinLines(lines);
  const locate = (span = { start: 0, end: 0 }): Location => {
    const { file, line } = excerpt.place(span);
    return { file, line };
  };
  const yaml = readYaml(excerpt.text);
  if (yaml.error) {
    throw new UserError(`This is not valid YAML: ${yaml.error.message}`, locate(yaml.error.span));
  }
  const data = section.reduce((parent, key) => (isRecord(parent) ? parent[key] : null), yaml.data);
  const node = yaml.document.getIn(section, true);
  if (data === null || data === undefined) return new Map();
  if (!isRecord(data)) {
    throw new UserError("Settings must have the form name: value", locate(spanOfNode(node)));
  }
  const settings: Settings = new Map();
  for (const [name, value] of Object.entries(data)) {
    const pairs = isMap(node) ? node.items : [];
    const key = pairs.find((pair) => isScalar(pair.key) && pair.key.value === name)?.key;
    if (value !== null) settings.set(name, { name, value, location: locate(spanOfNode(key)) });
  }
  return settings;
}

function textSetting(setting: Setting | undefined): string | undefined {
  if (!setting) return undefined;
  if (typeof setting.value === "string") return setting.value;
  throw new UserError(`${setting.name} must be text; put it in quotes`, setting.location);
}

/** A relative path starts at the file that holds the setting. */
function folderSetting(setting: Setting | undefined): string | undefined {
  return setting && resolvePath(path.dirname(setting.location.file), textSetting(setting)!);
}

function seedSetting(setting: Setting | undefined): number | undefined {
  if (!setting) return undefined;
  const { value, location } = setting;
  if (typeof value === "number" && Number.isInteger(value) && Math.abs(value) <= largestRInteger) {
    return value;
  }
  const message = `seed must be a whole number between -${largestRInteger} and ${largestRInteger}`;
  throw new UserError(message, location);
}
