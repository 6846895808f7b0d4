import { CompletionItemKind } from "vscode-languageserver";
import { joinLines } from "../document/lines";
import { findTargetUses, listTargets, TARGET_READERS } from "../document/targets";
import type { Workspace } from "../workspace/workspace";
import { scanOpenCode } from "./completion/openCode";
import { wordAt } from "./completion/slot";
import type { Feature } from "./feature";

/** Definition and completion for the names in `tar_read()` and `tar_load()`. */
export function targets(workspace: Workspace): Feature {
  return {
    definition({ file, offset }) {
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
      const found =
        use && listTargets(notebook, workspace.files).filter(({ name }) => name === use.name);
      return found?.length ? found : undefined;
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
        ? { items, span: wordAt(text, offset, /[\p{L}\p{N}_.]/u) }
        : undefined;
    },
  };
}
