import { orderAt } from "../../analysis/flow";
import { child, nameOf, parseTree } from "../../analysis/tree";
import { spellName } from "../../analysis/vocabulary";
import type { FunctionParameter, PageSummary } from "../../document/protocol";
import type { Found } from "../../packages/searchPath";
import { type OpenCall, readArgument } from "../completion/openCode";
import { type CodeSite, namesNearby } from "./codeSite";

export interface Signature {
  name: string;
  parameters: FunctionParameter[];
  /** For an S3 method. */
  class?: string;
  /** Its own help page, then its generic's. */
  pages: PageSummary[];
}

/** The function's own, then those of its S3 methods. */
export function signaturesOf(site: CodeSite, { callee, qualifier }: OpenCall): Signature[] {
  if (!callee || /^(if|for|while|function)$/.test(callee)) return [];
  const own = qualifier ? undefined : ownSignature(site, callee);
  if (own) return [own];
  const found = site.searchPath.find(callee, qualifier, true);
  return found ? packageSignatures(site, found) : [];
}

export function packageSignatures({ searchPath }: CodeSite, found: Found): Signature[] {
  const { name, parameters } = found.symbol;
  if (!parameters) return [];
  const pages = [found.owner.pageOf(found.symbol) ?? []].flat();
  const methods = searchPath.methodsOf(found).map(({ owner, method }) => ({
    name,
    class: method.class,
    parameters: method.parameters,
    pages: [owner.pageOf(method) ?? [], pages].flat(),
  }));
  // A method that adds no argument has nothing to tell.
  const known = new Set(parameters.map((parameter) => parameter.name));
  const adding = methods.filter((one) => one.parameters.some((each) => !known.has(each.name)));
  return [{ name, parameters, pages }, ...adding];
}

function ownSignature(site: CodeSite, name: string): Signature | undefined {
  const { flow, index, slot } = site;
  const { locals, definitions } = namesNearby(site);
  const near = [...locals.map(({ definition }) => definition), ...definitions.toReversed()].find(
    (one) => one.name === name && one.signature,
  );
  const functions = near
    ? []
    : index.namesakes(flow, name).filter((one) => one.definition?.signature);
  const limit = functions[0] ? orderAt(flow, site) : 0;
  // A function's body may call one that is defined further down.
  const entry =
    functions.findLast(({ order }) => order < limit) ?? (locals[0] ? functions[0] : undefined);
  const span = (near ?? entry?.definition)?.signature;
  if (!span) return undefined;
  const code = `${(entry?.piece.text ?? slot.code).slice(span.start, span.end)} x`;
  const listed = child(parseTree(code).root.children[0], "parameters")?.children ?? [];
  const parameters = listed
    .filter(({ type }) => type === "parameter")
    .map((node) => {
      const value = child(node, "default");
      return {
        name: nameOf(child(node, "name"), code) ?? "...",
        default: value && code.slice(value.start, value.end).replace(/\s*\n\s*/g, " "),
      };
    });
  return { name, parameters, pages: [] };
}

export function spellParameter({ name, default: value }: FunctionParameter): string {
  const spelled = name === "..." ? name : spellName(name);
  return value === undefined ? spelled : `${spelled} = ${value}`;
}

/** As Markdown. */
export function describeParameter({ pages }: Signature, name: string): string | undefined {
  return pages.flatMap((page) => page.arguments).find(({ names }) => names.includes(name))?.text;
}

/** The parameter that the unfinished argument goes to, by R's rules. -1 for none. */
export function parameterAt({ parameters }: Signature, call: OpenCall, code: string): number {
  const dots = parameters.findIndex(({ name }) => name === "...");
  const byName = (given: string): number => {
    const exact = parameters.findIndex(({ name }) => name === given);
    if (exact >= 0) return exact;
    return parameters.findIndex(
      ({ name }, at) => name.startsWith(given) && (dots < 0 || at < dots),
    );
  };
  const current = readArgument(code.slice(call.argumentStart)).name;
  if (current !== undefined) return byName(current) < 0 ? dots : byName(current);
  const earlier = call.earlier.map(readArgument);
  const taken = new Set(earlier.flatMap(({ name }) => (name === undefined ? [] : byName(name))));
  const hasPlaceholder = earlier.some(({ value }) => /^[._]\s*$/.test(value));
  let position = earlier.filter(({ name }) => name === undefined).length;
  if (call.isPiped && !hasPlaceholder) position++;
  return parameters.findIndex((_, at) => at === dots || (!taken.has(at) && position-- === 0));
}
