import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import { flowOf, namesDefinedBefore } from "../../analysis/flow";
import type { Site } from "./site";

const reserved = /^(if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA)$/;

function spellName(name: string): string {
  const isPlain = /^(\p{L}|\.(?!\d))[\p{L}\p{N}_.]*$/u.test(name) && !reserved.test(name);
  return isPlain ? name : `\`${name.replace(/[\\`]/g, "\\$&")}\``;
}

export function nameItems({ workspace, notebook, file, offset }: Site): CompletionItem[] {
  const defined = namesDefinedBefore(flowOf(notebook, workspace.files), { file, offset });
  const items = new Map<string, CompletionItem>();
  if (notebook.document.frontMatter?.params[0]) {
    items.set("params", { label: "params", kind: CompletionItemKind.Variable });
  }
  for (const { name, place, isFunction } of defined) {
    items.set(name, {
      label: name,
      kind: isFunction ? CompletionItemKind.Function : CompletionItemKind.Variable,
      detail: `${workspace.describe(place.file)}:${place.line}`,
      insertText: spellName(name),
    });
  }
  return [...items.values()];
}

export function parameterItems({ notebook }: Site): CompletionItem[] {
  return (notebook.document.frontMatter?.params ?? []).map(({ name, value, expression }) => ({
    label: name,
    kind: CompletionItemKind.Field,
    detail: expression ?? (typeof value === "object" ? undefined : JSON.stringify(value)),
    insertText: spellName(name),
  }));
}
