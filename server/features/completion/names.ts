import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import { type Flow, namesDefinedBefore, namesDefinedIn, orderAt } from "../../analysis/flow";
import { spellName } from "../../analysis/vocabulary";
import type { Cursor } from "../feature";
import type { NameIndex } from "../names/nameIndex";
import type { Site } from "./site";

/** The notebook's or script's own, the latest first. */
export function nameItems(index: NameIndex, flow: Flow, cursor: Cursor): CompletionItem[] {
  const { workspace } = index;
  const loader = flow.effects.find(({ kind }) => kind === "library");
  const isLoaded = loader && loader.order < orderAt(flow, cursor);
  const defined = [
    ...(isLoaded ? index.libraryOf(flow) : []).flatMap(namesDefinedIn),
    ...namesDefinedBefore(flow, cursor),
  ];
  const items = new Map<string, CompletionItem>();
  if (flow.notebook?.document.frontMatter?.params[0]) {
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
  return [...items.values()].reverse();
}

export function parameterItems({ notebook }: Site): CompletionItem[] {
  return (notebook.document.frontMatter?.params ?? []).map(({ name, value, expression }) => ({
    label: name,
    kind: CompletionItemKind.Field,
    detail: expression ?? (typeof value === "object" ? undefined : JSON.stringify(value)),
    insertText: spellName(name),
  }));
}
