import type { Flow } from "../../analysis/flow";
import type { CodeNames, Definition } from "../../analysis/model";
import { analyseCode } from "../../analysis/names";
import { SearchPath } from "../../packages/searchPath";
import type { PackageStore } from "../../packages/store";
import { type OpenCall, scanOpenCode } from "../completion/openCode";
import { slotAt } from "../completion/site";
import type { CodeSlot } from "../completion/slot";
import type { Cursor } from "../feature";
import type { NameIndex } from "../names/nameIndex";
import { attachedAbove } from "./attached";

/** A cursor in R code, with all that the code can see from there. */
export interface CodeSite extends Cursor {
  text: string;
  slot: CodeSlot;
  flow: Flow;
  index: NameIndex;
  searchPath: SearchPath;
  /** The open brackets, outermost first. */
  calls: OpenCall[];
  /** The `pkg` of `pkg::name`. */
  qualifier?: string;
}

export function codeSiteAt(
  index: NameIndex,
  packages: PackageStore,
  cursor: Cursor,
): CodeSite | undefined {
  const text = index.workspace.files.read(cursor.file);
  const slot = slotAt(index.workspace, cursor);
  if (text === undefined || !slot || !("code" in slot)) return undefined;
  const [flow] = index.flowsThrough(cursor.file);
  if (!flow) return undefined;
  const before = text.slice(Math.max(0, slot.span.start - 80), slot.span.start);
  return {
    ...cursor,
    text,
    slot,
    flow,
    index,
    searchPath: new SearchPath(packages, flow.file, attachedAbove(flow, cursor)),
    calls: scanOpenCode(slot.code).calls.slice(1),
    qualifier: /([A-Za-z][\w.]*):::?$/.exec(before)?.[1],
  };
}

const closers: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

const longestParsed = 4000;

/** In a long script, where the last assignment before `limit` starts. The flow knows the rest. */
function recentStart(code: string, limit: number): number {
  if (limit < longestParsed) return 0;
  return [...code.slice(0, limit).matchAll(/^[\w.]+ *<-/gm)].at(-1)?.index ?? 0;
}

/** The code up to the cursor, made whole, since a parser may drop the function being written. */
function closedCode({ slot, calls }: CodeSite): string {
  const word = slot.kind === "string" ? slot.quote : "x";
  const closing = calls.map(({ callee, start }) => {
    const needsBody = /^(if|for|while|function)$/.test(callee) || slot.code[start - 1] === "\\";
    return (closers[slot.code[start]!] ?? "") + (needsBody ? " x" : "");
  });
  const start = recentStart(slot.code, calls[0]?.start ?? slot.code.length);
  return " ".repeat(start) + slot.code.slice(start) + word + closing.reverse().join("");
}

export interface Nearby {
  /** Of the functions around the cursor, innermost first. */
  locals: { definition: Definition; isParameter: boolean }[];
  /** Of the chunk or script, above the cursor. */
  definitions: CodeNames["definitions"];
}

/** Spans are in `site.slot.code`. */
export function namesNearby(site: CodeSite): Nearby {
  const end = site.slot.code.length;
  const { scopes, definitions } = analyseCode(closedCode(site));
  const locals = scopes
    .filter(({ span }) => span.start <= end && end < span.end)
    .sort((left, right) => right.span.start - left.span.start)
    .flatMap(({ definitions, parameterCount }) =>
      definitions.map((definition, at) => ({ definition, isParameter: at < parameterCount })),
    )
    .filter(({ definition }) => definition.span.end <= end);
  return { locals, definitions };
}
