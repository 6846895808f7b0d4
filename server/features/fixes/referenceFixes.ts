import path from "node:path";
import { resolveNotebook } from "../../document/resolve";
import { firstFree, insertion, relativePath, rString } from "../refactor/edits";
import { afterEdits, labelsOf } from "../refactor/preview";
import { replacing, type Fix, type Site } from "./fix";
import { nearest } from "./nearest";

export function renameDuplicate({ workspace, notebook, problem, chunk }: Site): Fix[] {
  if (!chunk?.labelSpan) return [];
  const taken = new Set([notebook, ...workspace.notebooksUsing(problem.file)].flatMap(labelsOf));
  const label = firstFree(chunk.label, "-", (name) => taken.has(name));
  const suffix = label.slice(chunk.label.length);
  // A child that is included twice clashes with itself under any name.
  const fix = {
    title: `Rename the chunk to '${label}'`,
    edits: [insertion(problem.file, chunk.labelSpan.end, suffix)],
  };
  const after = resolveNotebook(notebook.document.file, afterEdits(workspace.files, fix.edits));
  return after.problems.length < notebook.problems.length ? [fix] : [];
}

export function useNearestLabel({ notebook, problem, text }: Site): Fix[] {
  const written = text.slice(problem.span.start, problem.span.end);
  const use = notebook.labelUses.find(
    ({ file, span }) => file === problem.file && span.start === problem.span.start,
  );
  if (use?.label !== written) return [];
  const withCode = notebook.chunks.filter(({ chunk }) => chunk.labelSpan && chunk.code[0]);
  const labels = [...notebook.sections, ...withCode].map(({ label }) => label);
  const label = nearest(
    written,
    labels,
    Math.min(written.length - 1, Math.max(2, written.length / 3)),
  );
  return label && label !== written ? [replacing(`Change to '${label}'`, problem, label)] : [];
}

export function findOrCreateFile(site: Site): Fix[] {
  const { workspace, notebook, problem } = site;
  const use = notebook.pathUses.find(
    ({ file, span, exists }) =>
      !exists && file === problem.file && span.start === problem.span.start,
  );
  if (!use) return [];
  const { target, kind } = use;
  const content = kind === "child" ? "\n" : "# Shared code.\n";
  const creation = {
    title: `Create ${workspace.describe(target)}`,
    edits: [insertion(target, 0, content)],
  };
  const isFolder = (workspace.files.list?.(target) ?? []).length > 0;
  return [...useNearestFile(site, target, kind === "child"), ...(isFolder ? [] : [creation])];
}

function useNearestFile(
  { workspace, notebook, problem, text }: Site,
  target: string,
  isChild: boolean,
): Fix[] {
  const folder = path.dirname(target);
  const siblings = (workspace.files.list?.(folder) ?? []).map((name) => path.join(folder, name));
  const closeness = (file: string): number => path.relative(folder, file).split(path.sep).length;
  const candidates = [
    ...siblings,
    ...(isChild ? workspace.notebookFiles() : workspace.scriptFiles()),
  ]
    .filter(
      (file) =>
        file !== problem.file &&
        path.extname(file).toLowerCase() ===
          (path.extname(target) || path.extname(file)).toLowerCase(),
    )
    .sort((left, right) => closeness(left) - closeness(right));
  const stem = (file: string): string => path.parse(file).name;
  const name = nearest(stem(target), candidates.map(stem), Math.max(1, stem(target).length / 3));
  const found = candidates.find((file) => stem(file) === name);
  if (!found || workspace.files.read(found) === undefined) return [];

  // Which folder the path starts from shows in where a trial path leads.
  const written = text.slice(problem.span.start, problem.span.end);
  const isExpression = /["']/.test(written);
  const spell = (file: string): string => (isExpression ? rString(file) : file);
  const trial = replacing("", problem, spell("trial")).edits;
  const start = problem.span.start + (isExpression ? 1 : 0);
  const led = resolveNotebook(
    notebook.document.file,
    afterEdits(workspace.files, trial),
  ).pathUses.find(({ file, span }) => file === problem.file && span.start === start);
  const relative = led && relativePath(path.dirname(led.target), found);
  if (!relative || (!isExpression && /["'\\]/.test(relative))) return [];
  return [replacing(`Change to ${relative}`, problem, spell(relative))];
}
