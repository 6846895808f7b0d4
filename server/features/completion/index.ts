import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import type { Workspace } from "../../workspace/workspace";
import type { Feature } from "../feature";
import { engines } from "./engines";
import { hoverAt } from "./hover";
import { labelItems } from "./labels";
import { parameterItems } from "./names";
import { optionItems, valueItems } from "./options";
import { pathItems } from "./paths";
import { siteAt, typedAt, type Site } from "./site";
import { restOfLine } from "./slot";
import { snippetItems } from "./snippets";

export const completionTriggers = ["{", ",", "=", ":", "|", "$", "<", '"', "'", "/"];

/** Completion of all but the names in R code, and hover for engines, options, their values and paths. */
export function completion(workspace: Workspace): Feature {
  return {
    completions(cursor, isAskedFor) {
      const site = siteAt(workspace, cursor);
      const items = site ? itemsAt(site, isAskedFor) : [];
      if (!site || items.length === 0) return undefined;
      return { items, span: site.slot.span };
    },
    hover(cursor) {
      const site = siteAt(workspace, cursor);
      return site && hoverAt(site);
    },
  };
}

function itemsAt(site: Site, isAskedFor: boolean): CompletionItem[] {
  const { slot, text, offset } = site;
  const trigger = isAskedFor ? "" : (text[offset - 1] ?? "");
  switch (slot.kind) {
    case "engine":
      return [...engines].map(([label, documentation]) => ({
        label,
        kind: CompletionItemKind.Module,
        documentation,
      }));
    case "option":
      // A list that opens at the end of a line in a call would take the Enter meant for the next line.
      return slot.syntax === "call" && trigger === "," ? [] : optionItems(site, slot);
    case "value":
      return valueItems(site, slot);
    case "reference": {
      const closing = restOfLine(text, slot.span.end).includes(">>") ? "" : ">>";
      return labelItems(site, true).map((item) => ({ ...item, insertText: item.label + closing }));
    }
    case "string":
      return pathItems(site, "call", slot.quote);
    case "parameter":
      return parameterItems(site);
    case "name":
    case "code":
      // See ../rCode.
      return [];
    case "snippet":
      return snippetItems(typedAt(site), slot.indent);
  }
}
