import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import { flowOf, namesDefinedBefore, namesDefinedIn, orderAt } from "../../analysis/flow";
import { spellName } from "../../analysis/vocabulary";
import { NameIndex } from "../names/nameIndex";
import type { Site } from "./site";

export function nameItems({ workspace, notebook, file, offset }: Site): CompletionItem[] {
  const flow = flowOf(notebook, workspace.files);
  const cursor = { file, offset };
  const loader = flow.effects.find(({ kind }) => kind === "library");
  const isLoaded = loader && loader.order < orderAt(flow, cursor);
  const defined = [
    ...(isLoaded ? new NameIndex(workspace).libraryOf(flow) : []).flatMap(namesDefinedIn),
    ...namesDefinedBefore(flow, cursor),
  ];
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
