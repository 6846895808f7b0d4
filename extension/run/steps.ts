// Cuts a notebook into the steps that are cached.
import path from "node:path";
import { devDependencies } from "../../package.json";
import { resolvedChunksOf } from "../../server/document/blockChunks";
import { executionKey, quartoKey } from "../../server/document/execution";
import type { Block, Chunk, Document, Notebook } from "../../server/document/model";
import { describeParams } from "../../server/document/paramsText";
import type { NotebookCache, Step } from "../cache";
import { startDirectory } from "../kernels/createKernel";
import { findR } from "../kernels/findR";
import { digestFormat, planFormat } from "../kernels/formats/request";
import { needsR } from "../kernels/needsR";
import { digest } from "../system/digest";

/** No chunk has a label that starts with a space. */
export const STARTUP_LABEL = " startup";

export function hasCode(block: Block): boolean {
  return block.kind === "chunk" || block.inlines.length > 0;
}

export function startupStep({ notebook, settings, disk }: NotebookCache): Step {
  const { document, project } = notebook;
  const folders = [project.knitDirectory, path.dirname(document.file), startDirectory(project)];
  const key = digest(
    needsR(notebook) && (findR(settings.r) ?? `webr ${devDependencies.webr}`),
    folders.map((folder) => disk.nameOf(folder)),
    [project.setsRootDirectory, project.seed, !!notebook.execution && "quarto"],
    [describeParams(document), settings.params ?? {}],
    ...executionKey(notebook),
    ...[digestFormat(planFormat(notebook, settings)) ?? []].flat(),
  );
  const code = (document.frontMatter?.params ?? []).flatMap(({ expression }) => expression ?? []);
  return { kind: "startup", key, label: STARTUP_LABEL, code, plainProseAbove: 0 };
}

/** One for each block. Prose without code is run only where a hook of knitr may rewrite it. */
export function blockSteps(notebook: Notebook): Step[] {
  const { document, problems } = notebook;
  const duplicates = problems.filter(
    ({ code, file }) => code === "duplicate-label" && file === document.file,
  );
  const settings = executionKey(notebook);
  let plainProseAbove = 0;
  let above = "";
  return document.blocks.map((block): Step => {
    const common = { kind: "block", block, plainProseAbove } as const;
    const switches = [...settings, ...quartoKey(notebook, block)];
    if (block.kind === "prose") {
      const code = block.inlines.map((inline) => inline.code.replace(/\r\n?/g, "\n"));
      if (code.length === 0) plainProseAbove++;
      const key = digest("prose", code.length ? code : block.lines, ...switches);
      return { ...common, key, code, label: ` after ${above}` };
    }
    above = block.label;
    const isDuplicate = duplicates.some(
      ({ line }) => block.startLine <= line && line <= block.endLine,
    );
    return {
      ...common,
      key: digest(
        "chunk",
        withoutLabel(block, document),
        block.code.length === 0 && block.label,
        ...switches,
      ),
      label: block.label,
      code: staticCode(notebook, block),
      ...(isDuplicate && { mustRun: "its label is used twice" }),
    };
  });
}

export function closingStep(
  kind: "assemble" | "keep" | "sessionInfo" | "finish",
  input: string[],
): Step {
  const code = kind === "sessionInfo" ? input : [];
  return { kind, key: digest(kind, input), label: ` ${kind}`, code, plainProseAbove: 0 };
}

function withoutLabel({ span, labelSpan }: Chunk, { text }: Document): string {
  const { start, end } = labelSpan ?? { start: span.end, end: span.end };
  return (text.slice(span.start, start) + text.slice(end, span.end))
    .replace(/\r\n?/g, "\n")
    .replace(/^\uFEFF|\n$/g, "");
}

function staticCode(notebook: Notebook, block: Chunk): string[] {
  return resolvedChunksOf(notebook, block).flatMap(({ chunk, code, children, isOff }) => [
    ...chunk.options.flatMap(({ expression, value }) => (value === undefined && expression) || []),
    ...(chunk.engine === "r" &&
    !isOff &&
    !chunk.options.some(({ name, value }) => name === "eval" && value === false)
      ? [code.map(({ text }) => text).join("\n")]
      : []),
    ...children.flatMap(({ blocks }) =>
      blocks.flatMap((inner) =>
        inner.kind === "prose" ? inner.inlines.map(({ code }) => code) : [],
      ),
    ),
  ]);
}
