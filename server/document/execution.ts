// What a .qmd's settings say about running and showing its code, by Quarto's rules.
import path from "node:path";
import { UserError } from "../base/errors";
import { resolvedChunksOf } from "./blockChunks";
import type {
  Block,
  Document,
  Execution,
  FileSource,
  Notebook,
  Problem,
  QuartoRules,
} from "./model";
import { isQuartoPath } from "./parse";
import { resolvePath } from "./paths";
import { plainValues, readChunkDefaults, SWITCH } from "./quarto/chunkDefaults";
import { findLayers } from "./quarto/layers";
import { oneOf, Settings } from "./quarto/settings";
import { unsupported, unsupportedFiles, unsupportedSettings } from "./quarto/unsupported";
import { isRecord } from "./yaml";

/** Undefined for an .Rmd. Throws a located UserError where a setting is bad. */
export function findExecution(
  document: Document,
  files: FileSource,
  rules: QuartoRules,
  problems: Problem[],
): Execution | undefined {
  if (!isQuartoPath(document.file)) return undefined;
  const { projectFile, layers } = findLayers(document, files);
  const settings = new Settings(layers);
  const off = readOff(settings);
  if (rules === "switches")
    return { off, files: filesWithSay(settings, document.file, projectFile) };
  const chunkOptions = readChunkDefaults(settings, problems);
  const directory = readDirectory(settings, document.file, projectFile);
  const knitEntries = settings
    .getEntries(["knitr", "opts_knit"])
    .filter(({ name, place, isCode }) => {
      const isTaken = name === "base.dir" || name === "output.dir";
      if (isTaken) problems.push(unsupported(place, name, "it places a page's files itself"));
      return !isTaken && (name !== "root.dir" || isCode);
    });
  const rEntries = settings.getEntries(["r-options"]);
  const printing = settings.getExecute("df-print");
  const dfPrint = oneOf(printing, ["default", "kable", "tibble", "paged"]);
  const echo = chunkOptions.echo === "fenced" ? settings.getExecute("echo") : undefined;
  problems.push(...unsupportedSettings(settings));
  if (projectFile) problems.push(...unsupportedFiles(path.dirname(projectFile), files));
  return {
    off,
    files: filesWithSay(settings, document.file, projectFile),
    projectFile,
    directory,
    setUp: {
      chunkOptions,
      knitOptions: plainValues(knitEntries, problems),
      rOptions: plainValues(rEntries, problems),
      ...(dfPrint && dfPrint !== "default" && { dfPrint }),
    },
    needingKnitr: [...knitEntries, ...rEntries, dfPrint !== "default" && printing, echo].flatMap(
      (setting) => setting || [],
    ),
  };
}

/** Part of every step's key. Empty where no setting has a say, so that stored caches still hold. */
export function executionKey({ execution }: Notebook): string[] {
  if (!execution) return [];
  const { off, setUp } = execution;
  const isSet = !setUp || Object.values(setUp).some((part) => Object.keys(part).length > 0);
  return [...(off ? [off] : []), ...(isSet ? [JSON.stringify(setUp ?? "switches")] : [])];
}

/** What Quarto makes of a block beyond its code. Empty for most. */
export function quartoKey(notebook: Notebook, block: Block): string[] {
  if (block.kind === "prose")
    return block.inlines.flatMap(({ isEscaped }, index) => (isEscaped ? `escaped ${index}` : []));
  if (!notebook.execution?.setUp) return [];
  if (block.include === undefined) return /^(fig|tbl)-/.test(block.label) ? [block.label] : [];
  const folder = path.dirname(notebook.document.file);
  return resolvedChunksOf(notebook, block).flatMap(({ chunk, children }) =>
    chunk.include === undefined ? [] : children.map(({ file }) => path.relative(folder, file)),
  );
}

/** Whether chunks are off even where their own option says `eval: true`. */
export function forbidsChunks(execution: Execution | undefined): boolean {
  return execution?.off === "chunks" || execution?.off === "all";
}

function filesWithSay(settings: Settings, own: string, projectFile: string | undefined): string[] {
  if (settings.decidingFiles.size > 0) settings.noteFormat();
  const others = [...settings.decidingFiles].filter((file) => file !== own);
  // They count only because the project's file does.
  return projectFile && others.length > 0 ? [...new Set([...others, projectFile])] : others;
}

function readOff(settings: Settings): Execution["off"] {
  const evaluates = oneOf(settings.getExecute("eval"), SWITCH);
  const knitrEvaluates = oneOf(settings.get(["knitr", "opts_chunk", "eval"]), SWITCH);
  const enabling = settings.getWhere(
    ({ name, value }) => name !== "execute" || !isRecord(value),
    [["execute"], ["execute", "enabled"]],
  );
  const isEnabled = oneOf(enabling, SWITCH);
  if (settings.get(["engine"])?.value === "markdown") return "all";
  if (isEnabled === false) return "chunks";
  return (knitrEvaluates ?? evaluates) === false ? "by-default" : undefined;
}

function readDirectory(
  settings: Settings,
  file: string,
  projectFile: string | undefined,
): string | undefined {
  const root = settings.get(["knitr", "opts_knit", "root.dir"]);
  if (root && !root.isCode) {
    if (typeof root.value !== "string") throw new UserError("root.dir must be a path", root.place);
    return resolvePath(path.dirname(file), root.value);
  }
  const choice = oneOf(settings.get(["project", "execute-dir"]), ["file", "project"]);
  return choice === "project" && projectFile ? path.dirname(projectFile) : undefined;
}
