// Completes columns and members: after `$`, in `[["`, and where a table's columns are names.
import path from "node:path";
import { CompletionItemKind } from "vscode-languageserver";
import type { Member } from "../../analysis/members";
import { spellName } from "../../analysis/vocabulary";
import type { Block, Span } from "../../document/model";
import { isNotebookPath } from "../../document/parse";
import type { Workspace } from "../../workspace/workspace";
import type { Cursor, Feature } from "../feature";
import { lastOperand, tableAround } from "./context";
import { findKnowledge } from "./knowledge";
import { shapeOf, type Knowledge } from "./shapes";
import { outline, withoutComments } from "./tokens";

const NAME_END = /[\p{L}\p{N}._]*$/u;
const NAME_START = /^[\p{L}\p{N}._]*/u;
const INDEX_STRING = /(\[\[\s*|\[[^[\]]*,\s*(c\([^()]*)?)(["'])([^"'\n]*)$/;

export function columns(workspace: Workspace): Feature {
  return {
    completions(cursor, isAskedFor) {
      const text = workspace.files.read(cursor.file) ?? "";
      const found = findCode(workspace, cursor, text);
      if (!found) return undefined;
      const { offset } = cursor;
      const whole = text.slice(found.span.start, offset);
      const code = withoutComments(whole);
      if (code.at(-1) !== whole.at(-1)) return undefined;
      const notebook = isNotebookPath(cursor.file)
        ? workspace.notebook(cursor.file)
        : workspace.notebooksUsing(cursor.file)[0];
      const folder = notebook?.project.knitDirectory ?? path.dirname(cursor.file);
      const known = (): Knowledge => findKnowledge(notebook, found.block, whole, folder);
      const ahead = NAME_START.exec(text.slice(offset, offset + 200))?.[0].length ?? 0;
      const offer = (
        shape: Member | undefined,
        typed: number,
        spell = spellName,
      ): ReturnType<NonNullable<Feature["completions"]>> =>
        shape?.members?.length
          ? {
              span: { start: offset - typed, end: offset + ahead },
              items: shape.members.map(({ name, type }, index) => ({
                label: name,
                kind: CompletionItemKind.Field,
                detail: type ?? undefined,
                insertText: spell(name),
                sortText: `0${String(index).padStart(5, "0")}`,
              })),
            }
          : undefined;

      const quoted = INDEX_STRING.exec(code.slice(-200));
      if (quoted) {
        const owner = lastOperand(code.slice(0, -quoted[0].length));
        return offer(shapeOf(owner, known()), quoted[4]?.length ?? 0, String);
      }
      const typed = NAME_END.exec(code.slice(-200))?.[0].length ?? 0;
      const before = code.slice(0, code.length - typed);
      const isInString = !outline(`${before} `).endsWith(" ");
      if (isInString || before.endsWith("::")) return undefined;
      const rest = withoutComments(text.slice(offset + ahead, found.span.end));
      if (/[$@]$/.test(before)) {
        const owner = lastOperand(before.slice(0, -1));
        const isPronoun = owner === ".data" || owner === ".";
        return offer(
          isPronoun ? tableAround(before, rest, known()) : shapeOf(owner, known()),
          typed,
        );
      }
      // A list that opens after a comma or `=` would take the next Enter.
      return typed > 0 || isAskedFor ? offer(tableAround(before, rest, known()), typed) : undefined;
    },
  };
}

/** The R code that holds the cursor: a script, a chunk or a piece of inline code. */
function findCode(
  workspace: Workspace,
  { file, offset }: Cursor,
  text: string,
): { span: Span; block?: Block } | undefined {
  if (!isNotebookPath(file)) return { span: { start: 0, end: text.length } };
  const holds = ({ start, end }: Span): boolean => start <= offset && offset <= end;
  for (const block of workspace.notebook(file).document.blocks) {
    if (!holds(block.span)) continue;
    if (block.kind === "prose") {
      const inline = block.inlines.find(({ codeSpan }) => holds(codeSpan));
      if (inline) return { span: inline.codeSpan, block };
    } else if (block.engine === "r") {
      const [first, last] = [block.code[0], block.code.at(-1)];
      const span = first && last && { start: first.offset, end: last.offset + last.text.length };
      if (span && holds(span)) return { span, block };
    }
  }
  return undefined;
}
