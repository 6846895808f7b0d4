import fs from "node:fs";
import { remember } from "../base/remember";
import { joinLines } from "../document/lines";
import type { Notebook, Span } from "../document/model";
import { evaluatePaths, findHereRoot, locateFile } from "../document/paths";
import { findKnitCalls } from "../document/rCalls";
import { withRTree } from "../document/rParser";
import { calleeOf, toExpression, type RExpression } from "../document/rSyntax";
import type { Workspace } from "../workspace/workspace";
import type { Feature, Link } from "./feature";

/** Links on the paths of scripts, children and data files that exist. */
export function links(workspace: Workspace): Feature {
  return {
    links(file) {
      const found = workspace
        .notebooksUsing(file)
        .flatMap((notebook) => [
          ...dataLinks(workspace, notebook, file),
          ...notebook.pathUses.filter((use) => use.exists && use.file === file),
        ]);
      return [...new Map(found.map((link) => [link.span.start, link])).values()];
    },
    definition({ file, offset }) {
      const use = workspace
        .notebooksUsing(file)
        .flatMap(({ pathUses }) => pathUses)
        .find(
          (one) =>
            one.exists && one.file === file && one.span.start <= offset && offset < one.span.end,
        );
      return use && [{ file: use.target, line: 1, span: { start: 0, end: 0 } }];
    },
  };
}

/** Strings and the calls that build paths, without those that are part of another path. */
const findCandidates = remember((code): { expression: RExpression; span: Span }[] =>
  withRTree(code, (root) => {
    let end = 0;
    return root.descendantsOfType(["string", "call"]).flatMap((node) => {
      const isString = node.type === "string";
      const isPath = isString || /^(here|file\.path|paste0?)$/.test(calleeOf(node)?.name ?? "");
      if (!isPath || node.startIndex < end) return [];
      end = node.endIndex;
      const quote = isString ? 1 : 0;
      const span = { start: node.startIndex + quote, end: end - quote };
      return [{ expression: toExpression(node), span }];
    });
  }),
);

export function dataLinks(workspace: Workspace, notebook: Notebook, file: string): Link[] {
  let root: string | undefined;
  const hereRoot = (): string | undefined =>
    (root ??= findHereRoot(notebook.project.knitDirectory, workspace.files));
  return notebook.chunks.flatMap((resolved) => {
    if (resolved.chunk.engine !== "r" || !resolved.code.some((line) => line.file === file))
      return [];
    const excerpt = joinLines(resolved.code);
    const moves = findKnitCalls(excerpt.text).some(({ name }) => name === "setwd");
    const directory = moves ? undefined : resolved.directory;
    return findCandidates(excerpt.text).flatMap(({ expression, span }) => {
      const [name] = evaluatePaths(expression, { directory, hereRoot }) ?? [];
      // On Windows, even a look at a network share signs in to its host.
      if (!name || /^[\\/]{2}/.test(name)) return [];
      const target = locateFile(directory, name);
      const place = excerpt.place(span);
      return target && place.file === file && isFile(target) ? [{ span: place.span, target }] : [];
    });
  });
}

function isFile(file: string): boolean {
  try {
    return fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}
