import { type CompletionItem, CompletionItemKind, MarkupKind } from "vscode-languageserver";
import { reservedWords, spellName } from "../../analysis/vocabulary";
import type { PackageSymbol } from "../../document/protocol";
import type { Package } from "../../packages/package";
import type { PackageStore } from "../../packages/store";
import { nameItems } from "../completion/names";
import { readArgument } from "../completion/openCode";
import { restOfLine } from "../completion/slot";
import { type CodeSite, namesNearby } from "./codeSite";
import { describeParameter, signaturesOf } from "./signatures";

/** Editors ask again as the word grows, so a longer list would only be slower. */
const mostFromPackages = 150;

const takesPackage = /^(library|require|requireNamespace|loadNamespace|packageVersion|p_load)$/;

const kinds = {
  function: CompletionItemKind.Function,
  value: CompletionItemKind.Variable,
  data: CompletionItemKind.Struct,
  dataFile: CompletionItemKind.Struct,
};

/** Nearest first. */
export function codeItems(site: CodeSite, packages: PackageStore): CompletionItem[] {
  const { slot, text, offset, qualifier, searchPath, calls, flow } = site;
  const typed = text.slice(slot.span.start, offset);
  if (qualifier) return symbolItems([searchPath.package(qualifier) ?? []].flat(), typed, isLoaded);
  if (slot.kind === "code") return [];

  const call = calls.at(-1);
  const argument = call && readArgument(slot.code.slice(call.argumentStart));
  const isBare = argument?.value.replace(/^["']/, "") === typed;
  const isFirst = isBare && !argument.name && (!call!.earlier[0] || call!.callee === "p_load");
  const installed = (): CompletionItem[] =>
    packages.names(flow.file).map((label) => ({ label, kind: CompletionItemKind.Module }));
  const wantsPackage = isFirst ? takesPackage.test(call!.callee) : argument?.name === "package";
  if (isBare && wantsPackage && (isFirst || slot.kind === "string")) return installed();
  if (isFirst && call!.callee === "data") {
    return symbolItems(searchPath.packages, typed, ({ kind }) => kind.startsWith("data"));
  }
  if (slot.kind === "string") return [];

  const isQualifying = restOfLine(text, slot.span.end).startsWith("::");
  const starts = ({ label }: CompletionItem): boolean => !!typed && label.startsWith(typed);
  const items = [
    ...(isBare && !argument.name ? argumentItems(site) : []),
    ...localItems(site),
    ...nameItems(site.index, flow, site),
    ...[...reservedWords]
      .map((label) => ({ label, kind: CompletionItemKind.Keyword }))
      .filter(starts),
    ...symbolItems(searchPath.packages, typed, isLoaded),
    ...installed()
      .filter(starts)
      .map(({ label, kind }) => ({ label: isQualifying ? label : `${label}::`, kind })),
    ...wordItems(site, !!packages.nextAnswer),
  ];
  // A nearer name hides the others, in the list as in R.
  const seen = new Set<string>();
  return items.filter(({ label }) => !seen.has(label) && seen.add(label));
}

function isLoaded({ kind }: PackageSymbol): boolean {
  return kind !== "dataFile";
}

function argumentItems(site: CodeSite): CompletionItem[] {
  const call = site.calls.at(-1)!;
  const given = new Set(["...", ...call.earlier.map((argument) => readArgument(argument).name)]);
  const hasSign = /^\s*=(?!=)/.test(restOfLine(site.text, site.slot.span.end));
  return signaturesOf(site, call).flatMap((signature) =>
    signature.parameters
      .filter(({ name }) => !given.has(name) && given.add(name))
      .map(({ name, default: value }) => {
        const about = describeParameter(signature, name);
        return {
          label: hasSign ? name : `${name} =`,
          kind: CompletionItemKind.Property,
          insertText: spellName(name) + (hasSign ? "" : " = "),
          detail: value,
          labelDetails: { description: signature.class ?? signature.name },
          documentation: about && { kind: MarkupKind.Markdown, value: about },
        };
      }),
  );
}

function localItems(site: CodeSite): CompletionItem[] {
  return namesNearby(site).locals.map(({ definition: { name, isFunction }, isParameter }) => ({
    label: name,
    kind: isFunction ? kinds.function : kinds.value,
    insertText: name === "..." ? name : spellName(name),
    detail: isParameter ? "parameter" : "local",
  }));
}

/**
 * The word as it is typed, where it may be right though nothing defines it: a column, or a name
 * from a package that is not read yet. Enter then leaves it alone.
 */
function wordItems({ flow, slot, text, file }: CodeSite, isReading: boolean): CompletionItem[] {
  const label = text.slice(slot.span.start, slot.span.end);
  const isKnown =
    isReading ||
    flow.pieces.some((piece) =>
      [piece.names.uses, piece.names.mentions].some((names) =>
        names.some(({ name, span }) => {
          const place = name === label && piece.place(span);
          return place && (place.file !== file || place.span.start !== slot.span.start);
        }),
      ),
    );
  return label && isKnown ? [{ label, kind: CompletionItemKind.Text }] : [];
}

/** 0 is the best. Letters that are merely scattered in a name would match too much. */
function matcher(typed: string): (name: string, lower: string) => number | undefined {
  const start = typed.toLowerCase();
  const parts = typed.length >= 3 ? [`_${start}`, `.${start}`] : [];
  return (name, lower) => {
    if (name[0] === "." && typed[0] !== ".") return undefined;
    if (lower.startsWith(start)) return name === typed ? 0 : name.startsWith(typed) ? 1 : 2;
    return parts.some((part) => lower.includes(part)) ? 3 : undefined;
  };
}

function symbolItems(
  packages: Package[],
  typed: string,
  isWanted: (symbol: PackageSymbol) => boolean,
): CompletionItem[] {
  const closeness = matcher(typed);
  const ranks: { owner: Package; symbol: PackageSymbol }[][] = [[], [], [], []];
  for (const owner of packages) {
    for (const { symbol, lower } of owner.words) {
      const rank = closeness(symbol.name, lower);
      if (rank !== undefined && isWanted(symbol)) ranks[rank]!.push({ owner, symbol });
    }
  }
  return ranks
    .flat()
    .slice(0, packages.length > 1 ? mostFromPackages : undefined)
    .map(({ owner, symbol }) => {
      const title = symbol.from ? undefined : owner.pageOf(symbol)?.title;
      return {
        label: symbol.name,
        kind: symbol.from ? kinds.function : kinds[symbol.kind],
        insertText: spellName(symbol.name),
        detail: `${owner.name}::${symbol.name}`,
        labelDetails: { description: owner.name },
        documentation: title && { kind: MarkupKind.Markdown, value: title },
      };
    });
}
