import path from "node:path";
import { UserError } from "../../base/errors";
import { splitLines } from "../../document/lines";
import type { ChunkOption, Document, Notebook } from "../../document/model";
import { findOption, isNotebookPath } from "../../document/parse";
import { findInProject } from "../../document/paths";
import type { Workspace } from "../../workspace/workspace";

/** Code that picks chunks by label. A mention is enough, since refusing is the safe side. */
const labelLookup =
  /\b(knit_code|fig_chunk|load_cache|run_chunk)\b|\ball_(rcpp_)?labels\b(?!\(\s*\)\s*$)|\b(dependson|ref\.label)\s*=/;
const everyLabel = /^(I\()?(knitr::)?all_labels\(\s*\)\)?$/;

export function documentsOf(notebook: Notebook): Document[] {
  const children = notebook.chunks.flatMap((resolved) => resolved.children);
  return [...new Map([notebook.document, ...children].map((one) => [one.file, one])).values()];
}

/** Throws where the notebook may use the label in a way that a rename cannot follow. */
export function refuseHiddenUses(workspace: Workspace, notebook: Notebook, label: string): void {
  for (const { document, chunk, codeIsKnown } of notebook.chunks) {
    const location = { file: document.file, line: chunk.startLine };
    const option = chunk.options.find((candidate) => mayHideLabel(candidate, label));
    if (option) {
      throw new UserError(
        `'${option.name}' may refer to '${label}' in a way that only a run can tell`,
        location,
      );
    }
    if (!codeIsKnown && findOption(chunk, "child")) {
      throw new UserError(`A child that only a run can find may use '${label}'`, location);
    }
  }
  const documents = documentsOf(notebook);
  const followed = new Set(documents.map(({ file }) => file));
  const blocks = documents.flatMap(({ file, blocks }) =>
    blocks.flatMap((block) =>
      block.kind === "chunk"
        ? block.code
        : block.inlines.map(({ line, code }) => ({ file, line, text: code })),
    ),
  );
  const linesOf = (file: string): { file: string; line: number; text: string }[] =>
    splitLines(file, workspace.files.read(file) ?? "");
  const others = notebook.codeFiles.filter((file) => !followed.has(file));
  const code = [...blocks, ...others.filter((file) => !isNotebookPath(file)).flatMap(linesOf)];
  const lookup = code.find(({ text }) => !/^\s*#/.test(text) && labelLookup.test(text));
  if (lookup)
    throw new UserError(`This code picks chunks by label, and may need '${label}'`, lookup);

  const unread = others.filter(isNotebookPath).flatMap(linesOf);
  const mention = unread.find(({ text }) => text.includes(label));
  if (mention) throw new UserError(`This child may be knitted, and mentions '${label}'`, mention);

  const figure = [...code, ...[...followed].flatMap(linesOf)].find(({ text }) =>
    text
      .split(`/${label}-`)
      .slice(1)
      .some((rest) => /^\d+\.\w/.test(rest)),
  );
  if (figure) throw new UserError(`This figure's file is named after '${label}'`, figure);
}

function mayHideLabel({ name, value, expression }: ChunkOption, label: string): boolean {
  if (name === "opts.label") return value === undefined || [value].flat().includes(label);
  if (value !== undefined || expression === undefined) return false;
  if (name !== "ref.label" && name !== "dependson") return labelLookup.test(expression);
  const isLiteralAsIs =
    name === "ref.label" && /^I\((c\()?(\s*("[^"]*"|'[^']*')\s*,?)+\)?\)$/.test(expression);
  return !isLiteralAsIs && !everyLabel.test(expression.trim());
}

/** Throws where another notebook gets the label from a script that only a run can find. */
export function refuseHiddenReaders(
  workspace: Workspace,
  renamed: Set<Notebook>,
  label: string,
): void {
  const isSection = [...renamed].some(({ sections }) =>
    sections.some((one) => one.label === label),
  );
  if (!isSection) return;
  for (const notebook of workspace.notebooks()) {
    if (renamed.has(notebook) || notebook.chunks.every(({ codeIsKnown }) => codeIsKnown)) continue;
    const use = notebook.labelUses.find((one) => one.label === label && !one.target);
    if (use) throw new UserError(`Only a run can tell whether this is the same '${label}'`, use);
  }
}

/** Throws where another document embeds the chunk, or another chapter of a book refers to it. */
export function refuseOutsideReferences(
  workspace: Workspace,
  renamed: Set<Notebook>,
  label: string,
): void {
  const own = [...renamed].flatMap(documentsOf).map(({ file }) => file);
  const bookOf = (file: string): string | undefined => {
    const find = (name: string): string | undefined =>
      findInProject(path.dirname(file), name, workspace.files);
    const quarto = find("_quarto.yml");
    return quarto && /^book:/m.test(workspace.files.read(quarto) ?? "")
      ? quarto
      : find("_bookdown.yml");
  };
  const books = new Set(own.flatMap((file) => bookOf(file) ?? []));
  const reference = /@ref\((?:fig|tab):([^)\n]+)|@((?:fig|tbl|lst)-[\w.-]*\w)/g;
  const embedding = /\{\{<\s*embed\s+([^#\s]+)#([^\s>]+)/g;
  for (const { document, chunks } of workspace.notebooks()) {
    const { file, text } = document;
    if (own.includes(file) || !text.includes(label)) continue;
    const isChapter = books.has(bookOf(file) ?? "") && !chunks.some((one) => one.label === label);
    const found = splitLines(file, text).find(
      (line) =>
        [...line.text.matchAll(embedding)].some(
          ([, name, cell]) =>
            cell === label && own.includes(path.resolve(path.dirname(file), name!)),
        ) ||
        (isChapter &&
          [...line.text.matchAll(reference)].some(([, one, other]) => (one ?? other) === label)),
    );
    if (found) throw new UserError(`Another document refers to '${label}'`, found);
  }
}
