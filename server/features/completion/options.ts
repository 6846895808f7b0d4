import { type CompletionItem, CompletionItemKind } from "vscode-languageserver";
import { flowOf } from "../../analysis/flow";
import { NameIndex } from "../names/nameIndex";
import type { Literal } from "../../document/model";
import { isQuartoPath } from "../../document/parse";
import { chunkOptions, type ChunkOptionInfo } from "./chunkOptions";
import { engines } from "./engines";
import { labelItems, unusedSectionItems } from "./labels";
import { nameItems } from "./names";
import { pathItems, pathOptions } from "./paths";
import { typedAt, type Site } from "./site";
import { restOfLine, type Slot } from "./slot";
import { insertionOf, missingSpace, spellValue } from "./spelling";

const separators = { header: "=", call: " = ", yaml: ": " };

export function findOptionInfo(name: string): ChunkOptionInfo | undefined {
  return chunkOptions.find((option) => option.name === name);
}

/** The names that take dashes in this file's `#|` lines. */
function dashedNames(site: Site): RegExp {
  // From the text, since the line being typed spoils its chunk's YAML.
  const written = [...site.text.matchAll(/^[\t >]*[#/*!%-]+\| ([\w.-]+):/gm)].map(
    (match) => match[1]!,
  );
  const examples = /[.-]/.test(typedAt(site)) ? [typedAt(site)] : written;
  const dashed = examples.filter((name) => name.includes("-"));
  if (examples.filter((name) => name.includes(".")).length > dashed.length) return /^$/;
  // Older versions of knitr read dashes in these names only.
  const portable = /^(fig|out)[.-]/;
  return dashed.some((name) => !portable.test(name)) ? /./ : portable;
}

export function optionItems(site: Site, slot: Slot & { kind: "option" }): CompletionItem[] {
  const { syntax, used, takesLabel } = slot;
  const dashed = syntax === "yaml" ? dashedNames(site) : undefined;
  const hasSeparator = /^\s*[=:]/.test(restOfLine(site.text, slot.span.end));
  const space = site.text[slot.span.start - 1] === "," ? " " : missingSpace(site);
  const items = chunkOptions.flatMap(({ name, description }): CompletionItem[] => {
    const isQuarto = description.startsWith("Quarto");
    if (isQuarto && !(dashed && isQuartoPath(site.file))) return [];
    if (used.includes(name) || (name === "label" && syntax === "call")) return [];
    const label = isQuarto || dashed?.test(name) ? name.replaceAll(".", "-") : name;
    const insertText = space + label + (hasSeparator ? "" : separators[syntax]);
    return [{ label, kind: CompletionItemKind.Property, documentation: description, insertText }];
  });
  return takesLabel && !hasSeparator
    ? [...unusedSectionItems(site).map(asHeaderLabel), ...items]
    : items;
}

function asHeaderLabel(item: CompletionItem): CompletionItem {
  return /[,='"#]/.test(item.label) ? { ...item, insertText: JSON.stringify(item.label) } : item;
}

export function valueItems(site: Site, slot: Slot & { kind: "value" }): CompletionItem[] {
  const { option, syntax, quote } = slot;
  const spell = (item: CompletionItem, value: Literal = item.label): CompletionItem => ({
    ...item,
    filterText: typeof value === "string" ? value : item.label,
    insertText: insertionOf(site, value, syntax, quote),
  });
  const values =
    option === "engine"
      ? [...engines.keys()].map((name) => (name === "r" ? "R" : name))
      : findOptionInfo(option)?.values;
  const items = (values ?? [])
    .filter((value) => !quote || typeof value === "string")
    .map((value) => {
      const label = quote ? String(value) : spellValue(value, syntax);
      return spell({ label, kind: CompletionItemKind.EnumMember }, value);
    });
  if (option === "label") items.push(...unusedSectionItems(site).map((item) => spell(item)));
  if (/^(ref\.label|opts\.label|dependson)$/.test(option)) {
    items.push(...labelItems(site, option === "ref.label").map((item) => spell(item)));
  }
  if (pathOptions.has(option)) items.push(...pathItems(site, syntax, quote));
  // A bare word is a variable in R, but plain text in YAML.
  if (!quote && syntax !== "yaml")
    items.push(
      ...nameItems(
        new NameIndex(site.workspace),
        flowOf(site.notebook, site.workspace.files),
        site,
      ),
    );
  return items;
}
