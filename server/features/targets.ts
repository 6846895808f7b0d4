import { CompletionItemKind } from "vscode-languageserver";
import { joinLines } from "../document/lines";
import type { Place, Span } from "../document/model";
import { withRTree } from "../document/rParser";
import { findTargetUses, listTargets, TARGET_READERS } from "../document/targets";
import type { Workspace } from "../workspace/workspace";
import { scanOpenCode } from "./completion/openCode";
import { wordAt } from "./completion/slot";
import type { Cursor, Feature } from "./feature";
import { codeBlock, linkTo } from "./markdown";

const longestCode = 12;

/** Definition, hover and completion for the names in `tar_read()` and `tar_load()`. */
export function targets(workspace: Workspace): Feature {
  return {
    definition: (cursor) => targetAt(workspace, cursor)?.places,
    hover(cursor) {
      const found = targetAt(workspace, cursor);
      if (!found) return undefined;
      const parts = found.places.map((place) => describeTarget(workspace, place));
      return { markdown: parts.join("\n\n---\n\n"), span: found.span };
    },
    completions({ file, offset }) {
      const text = workspace.files.read(file) ?? "";
      const line = text.slice(text.lastIndexOf("\n", offset - 1) + 1, offset);
      const { calls, endsInComment } = scanOpenCode(
        line.slice(Math.max(line.lastIndexOf("`r "), line.lastIndexOf("`{r} ")) + 1),
      );
      const call = calls.findLast(({ callee }) => callee !== "c");
      const isName =
        call && TARGET_READERS.test(call.callee) && call.earlier.length === 0 && !endsInComment;
      const [notebook] = isName ? workspace.notebooksUsing(file) : [];
      const items = (notebook ? listTargets(notebook, workspace.files) : []).map((target) => ({
        label: target.name,
        kind: CompletionItemKind.Value,
        detail: `${workspace.describe(target.file)}:${target.line}`,
      }));
      return items.length > 0
        ? { items, span: wordAt(text, offset, /[\p{L}\p{N}_.]/u), isExclusive: true }
        : undefined;
    },
  };
}

function targetAt(
  workspace: Workspace,
  { file, offset }: Cursor,
): { span: Span; places: Place[] } | undefined {
  const [notebook] = workspace.notebooksUsing(file);
  if (!notebook) return undefined;
  const inChunks = notebook.chunks.flatMap(({ code }) => {
    const excerpt = joinLines(code);
    return findTargetUses(excerpt.text).map(({ name, span }) => ({
      name,
      ...excerpt.place(span),
    }));
  });
  const inProse = notebook.document.blocks
    .flatMap((block) => (block.kind === "prose" ? block.inlines : []))
    .flatMap(({ code, codeSpan: { start } }) =>
      findTargetUses(code).map(({ name, span }) => {
        return {
          name,
          file: notebook.document.file,
          span: { start: start + span.start, end: start + span.end },
        };
      }),
    );
  const use = [...inChunks, ...inProse].find(
    (each) => each.file === file && each.span.start <= offset && offset <= each.span.end,
  );
  const places =
    use && listTargets(notebook, workspace.files).filter(({ name }) => name === use.name);
  return use && places?.[0] && { span: use.span, places };
}

/** The call that defines it, or in a plan its own argument. */
function describeTarget(workspace: Workspace, place: Place): string {
  const text = workspace.files.read(place.file) ?? "";
  const code = withRTree(text, (root) => {
    let node = root.descendantForIndex(place.span.start);
    const isWhole = (): boolean =>
      node?.type === "call" ||
      (node?.type === "argument" && node.startIndex === place.span.start && node.childCount > 1);
    while (node && !isWhole()) node = node.parent;
    return node?.text ?? "";
  });
  const lines = code.split(/\r?\n/);
  const shown = lines.length > longestCode ? [...lines.slice(0, longestCode), "# …"] : lines;
  return `${codeBlock(shown.join("\n"), "r")}\n\nTarget defined at ${linkTo(workspace, place)}`;
}
