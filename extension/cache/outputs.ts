// A step's Markdown and figures, into the store and out of it.
import fs from "node:fs";
import path from "node:path";
import type { Prose } from "../../server/document/model";
import type { BlockOutput } from "../kernels/kernel";
import { fillInlines } from "../kernels/prose";
import { digestBytes } from "../system/digest";
import type { StepRecord, StoredOutput } from "./record";
import type { RunContext, Step } from "./step";

export async function storeOutput(
  { markdown, inlines, figures, codeFiles, exit, items, htmlDependencies, meta }: BlockOutput,
  { store, disk }: RunContext,
): Promise<{ output: StoredOutput; isWhole: boolean }> {
  let isWhole = true;
  for (const { content } of figures) isWhole &&= (await store.addBlob(content)) !== undefined;
  const output = {
    markdown: inlines ? "" : markdown,
    inlines,
    figures: figures.map(({ path, content }) => ({ path, blob: digestBytes(content) })),
    codeFiles: codeFiles.map((file) => disk.nameOf(file)),
    exit,
    items,
    htmlDependencies: htmlDependencies?.length ? htmlDependencies : undefined,
    meta,
  };
  return { output, isWhole };
}

/** Undefined where a figure has gone from the store. */
export function loadOutput(
  { output, run }: StepRecord,
  { block }: Step,
  { notebook, store, disk, settings }: RunContext,
): BlockOutput | undefined {
  const { document } = notebook;
  // A page's figures live in a folder named after the notebook, which may have been renamed.
  const rename = (text: string): string =>
    settings.target === "html" && output.figures.length > 0
      ? text.split(`figure/${run.notebook}/`).join(`figure/${path.basename(document.file)}/`)
      : text;
  const isProse = output.inlines && block?.kind === "prose";
  try {
    return {
      markdown: rename(
        isProse ? fillInlines(document, block as Prose, output.inlines ?? []) : output.markdown,
      ),
      figures: output.figures.map((figure) => ({
        path: rename(figure.path),
        content: fs.readFileSync(store.blobFile(path.basename(figure.blob))),
      })),
      codeFiles: output.codeFiles.map((name) => disk.fileOf(name)),
      exit: output.exit,
      items: output.items?.map((item) => ({ ...item, text: rename(item.text) })),
      htmlDependencies: output.htmlDependencies,
      meta: output.meta,
    };
  } catch {
    return undefined;
  }
}
