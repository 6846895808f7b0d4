import { spellName } from "../../analysis/vocabulary";
import type { Span } from "../../document/model";
import type { Found } from "../../packages/searchPath";
import { restOfLine } from "../completion/slot";
import { codeBlock, escapeMarkdown } from "../markdown";
import { type CodeSite, namesNearby } from "./codeSite";
import {
  describeParameter,
  packageSignatures,
  type Signature,
  signaturesOf,
  spellParameter,
} from "./signatures";

const usageWidth = 64;

type Hover = { markdown: string; span: Span } | undefined;

function isArgumentName({ text, slot, calls }: CodeSite): boolean {
  return !!calls.at(-1)?.callee && /^\s*=(?!=)/.test(restOfLine(text, slot.span.end));
}

/** The package's object under the cursor, unless a name of the user's own hides it. */
export function packageObjectAt(site: CodeSite): (Found & { span: Span }) | undefined {
  const { text, offset, slot, qualifier, searchPath, index, flow } = site;
  if (slot.kind === "string") return undefined;
  const lineStart = text.lastIndexOf("\n", offset - 1) + 1;
  for (const { 0: operator, index: at } of restOfLine(text, lineStart).matchAll(/%[^%\s]*%/g)) {
    const span = { start: lineStart + at, end: lineStart + at + operator.length };
    if (offset < span.start || offset >= span.end) continue;
    const isOwn = flow.byName.get(operator)?.some(({ definition }) => definition);
    const found = isOwn ? undefined : searchPath.find(operator, undefined, true);
    return found && { ...found, span };
  }
  const { span } = slot;
  const name = text.slice(span.start, span.end);
  const after = restOfLine(text, span.end);
  if (!name || (slot.kind !== "name" && !qualifier)) return undefined;
  if (isArgumentName(site) || /^\s*(::|<-)/.test(after)) return undefined;
  const isCall = /^\s*\(/.test(after);
  const found = searchPath.find(name, qualifier, isCall);
  if (!found || qualifier) return found && { ...found, span };
  const [target] = index.targetsAt(site);
  const use = target?.kind === "global" ? target.entry.use : undefined;
  // In `filter(trees, time > 1)`, time is a column.
  if (use?.mask === "columns" && !isCall && !use.isPassedOn) return undefined;
  const own = [
    ...namesNearby(site).locals.map(({ definition }) => definition),
    ...index
      .namesakes(flow, name)
      .filter(
        ({ order }) => target?.kind !== "global" || order <= target.entry.order || use?.inFunction,
      )
      .flatMap(({ definition }) => definition ?? []),
  ];
  const isHidden = own.some((one) => one.name === name && (!isCall || one.isFunction));
  return isHidden ? undefined : { ...found, span };
}

export function hoverInCode(site: CodeSite): Hover {
  if (site.slot.kind === "name" && isArgumentName(site)) return hoverOnArgument(site);
  const found = packageObjectAt(site);
  if (!found) return undefined;
  const { owner, symbol, span } = found;
  const page = owner.pageOf(symbol);
  const usages = packageSignatures(site, found)
    .filter((signature) => /^(default|data\.frame|)$/.test(signature.class ?? ""))
    .slice(0, 2)
    .map(usageOf);
  const parts = [
    codeBlock(usages.join("\n") || spellName(symbol.name), "r"),
    [page?.title && `**${page.title}**`, escapeMarkdown(owner.name)].filter(Boolean).join(" · "),
    page?.description,
  ];
  return { markdown: parts.filter(Boolean).join("\n\n"), span };
}

function hoverOnArgument(site: CodeSite): Hover {
  const { span } = site.slot;
  const name = site.text.slice(span.start, span.end);
  for (const signature of signaturesOf(site, site.calls.at(-1)!)) {
    const parameter = signature.parameters.find((one) => one.name === name);
    const text = describeParameter(signature, name);
    if (!parameter || !text) continue;
    return { markdown: `${codeBlock(spellParameter(parameter), "r")}\n\n${text}`, span };
  }
  return undefined;
}

function usageOf({ name, parameters, class: forClass }: Signature): string {
  const lines = [`${spellName(name)}(`];
  parameters.map(spellParameter).forEach((parameter, at) => {
    const part = parameter + (at < parameters.length - 1 ? "," : "");
    if (at > 0 && lines.at(-1)!.length + part.length > usageWidth) lines.push(`  ${part}`);
    else lines[lines.length - 1] += (at > 0 ? " " : "") + part;
  });
  return `${forClass ? `# ${forClass} method\n` : ""}${lines.join("\n")})`;
}
