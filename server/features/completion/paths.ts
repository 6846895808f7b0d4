import path from "node:path";
import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import { kindOf } from "../../base/paths";
import { withOverlay } from "../../document/files";
import { joinLines } from "../../document/lines";
import type { ResolvedChunk } from "../../document/model";
import {
  evaluatePaths,
  findHereRoot,
  findUpwards,
  locateFile,
  type PathContext,
} from "../../document/paths";
import { findKnitCalls } from "../../document/rCalls";
import { resolveNotebook } from "../../document/resolve";
import { parseRExpression } from "../../document/rSyntax";
import { typedAt, type Site } from "./site";
import type { OptionSyntax } from "./slot";
import { escapeInString, insertionOf } from "./spelling";

export const pathOptions = new Set(["child", "file", "engine.path"]);
const pathWords =
  /read|write|source|load|save|file|path|dir|^here$|i_am|child|graphics|import|export/i;
const maximumEntries = 2000;

function chunkAt({
  notebook,
  workspace,
  document,
  file,
  offset,
  text,
}: Site): ResolvedChunk | undefined {
  if (!document) {
    const line = text.slice(0, offset).split(/\r\n?|\n/).length;
    return notebook.chunks.find(({ code }) =>
      code.some((own) => own.file === file && own.line === line),
    );
  }
  const block = document.blocks.findLast(({ span }) => span.start <= offset);
  const lineStart = text.lastIndexOf("\n", offset - 1) + 1;
  let { chunks } = notebook;
  if (block?.kind !== "chunk") {
    // Inline code, or a header that is still prose: ask where a chunk in its place would run.
    const finished = text.slice(0, lineStart) + "```{r}\n```\n";
    const files = withOverlay(workspace.files, (name) => (name === file ? finished : undefined));
    chunks = resolveNotebook(notebook.document.file, files).chunks;
  }
  return chunks.findLast((own) => own.document.file === file && own.chunk.span.start <= offset);
}

function pathContext(site: Site): PathContext {
  const { notebook, workspace, file, offset, slot } = site;
  const chunk = chunkAt(site);
  const above = chunk?.code.filter(
    (line) => line.file === file && line.offset + line.text.length < offset,
  );
  const hasMoved = findKnitCalls(joinLines(above ?? []).text).some(({ name }) => name === "setwd");
  let start = chunk ? chunk.directory : notebook.project.knitDirectory;
  // R code in an option runs in the folder in which the knit began.
  if (slot.kind === "string" && slot.isInOption && /^read/.test(slot.call.callee)) {
    start = path.dirname(notebook.document.file);
  }
  return {
    directory: hasMoved ? undefined : start,
    hereRoot() {
      for (const { code, directory } of notebook.chunks) {
        const call = findKnitCalls(joinLines(code).text).find(({ name }) => name === "i_am");
        const own = evaluatePaths(call?.arguments[0]?.value, {
          directory,
          hereRoot: () => undefined,
        })?.[0];
        if (own && directory)
          return findUpwards(directory, (folder) => kindOf(path.join(folder, own)) !== "missing");
      }
      return findHereRoot(notebook.project.knitDirectory, workspace.files);
    },
  };
}

/** Where a path written at the cursor leads. Undefined where only a run can tell. */
export function locateAt(site: Site, written: string): string | undefined {
  const { slot } = site;
  const context = pathContext(site);
  if (slot.kind !== "string" || !/^(here|file\.path|paste0)$/.test(slot.call.callee)) {
    return locateFile(context.directory, written);
  }
  const { callee, earlier } = slot.call;
  const call = parseRExpression(`${callee}(${[...earlier, JSON.stringify(written)].join(",")})`);
  const joined = evaluatePaths(call, context)?.[0];
  return joined === undefined ? undefined : locateFile(context.directory, joined);
}

/** Whether the string at the cursor is likely to be meant as a path. */
export function expectsPath(site: Site): boolean {
  const { slot } = site;
  if (slot.kind !== "string") return slot.kind === "value" && pathOptions.has(slot.option);
  if (typedAt(site).includes("/")) return true;
  if (slot.argument) return /file|path|dir|input|^con$/i.test(slot.argument);
  const { callee, earlier } = slot.call;
  return (
    pathWords.test(callee) || (callee === "paste0" && earlier.some((part) => part.includes("/")))
  );
}

/** Each item replaces the whole path so far, so that a quote can be put around it. */
export function pathItems(site: Site, syntax: OptionSyntax, quote?: string): CompletionItem[] {
  const typed = typedAt(site);
  const isExpected = expectsPath(site);
  if (!typed && !isExpected) return [];
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  const start = typed.slice(folder.length);
  const directory = locateAt(site, folder || ".");
  if (directory === undefined) return [];
  const wanted = site.slot.kind === "value" && site.slot.option === "child" ? /\.[rq]?md$/i : /./;
  return (site.workspace.files.list?.(directory) ?? [])
    .filter(
      (name) =>
        (isExpected || name.startsWith(start)) && (start.startsWith(".") || !name.startsWith(".")),
    )
    .filter((name, _, all) => all.length <= maximumEntries || name.startsWith(start))
    .slice(0, maximumEntries)
    .flatMap((name): CompletionItem[] => {
      const file = path.join(directory, name);
      const isFolder = kindOf(file) === "directory";
      if (!isFolder && (!wanted.test(name) || file === site.file)) return [];
      const label = isFolder ? `${name}/` : name;
      const whole = folder + label;
      // A folder leaves its string open for the rest of the path.
      const insertText =
        isFolder && quote
          ? escapeInString(whole, quote, syntax)
          : insertionOf(site, whole, syntax, quote);
      const kind = isFolder ? CompletionItemKind.Folder : CompletionItemKind.File;
      return [{ label, kind, filterText: whole, insertText }];
    });
}
