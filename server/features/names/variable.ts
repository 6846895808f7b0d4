import { placeOf, type Flow, type FlowName, type Piece } from "../../analysis/flow";
import type { Definition } from "../../analysis/model";
import { mayComeFromElsewhere, reachingDefinitions, reachingLocals } from "../../analysis/reaching";
import { baseNames } from "../../analysis/vocabulary";
import { keyOf, placeOfTarget, type NameIndex, type Target } from "./nameIndex";

/** One flow's part in a variable. */
export interface Share {
  flow: Flow;
  /** Its definitions, and the uses that may mean them. */
  members: FlowName[];
}

export function definitionsOf(
  index: NameIndex,
  target: Target,
): { piece: Piece; definition: Definition }[] {
  const { piece, flow } = target;
  if (target.kind === "parameter") return [];
  if (target.kind === "local") {
    const { item, scope } = target;
    const found = "statement" in item ? [item] : reachingLocals(scope, item);
    return found.map((definition) => ({ piece, definition }));
  }
  const { entry } = target;
  const namesakes = index.namesakes(flow, entry.name);
  let found = entry.definition ? [entry] : reachingDefinitions(namesakes, entry);
  if (!found[0] && isStray(flow, entry)) {
    found = namesakes.filter(
      ({ definition }) => definition && !(entry.use!.isCall && definition.isData),
    );
  }
  return found.map((one) => ({ piece: one.piece, definition: one.definition! }));
}

/** Whether a use that no definition reaches can only mean one that comes too late or never runs. */
function isStray(flow: Flow, entry: FlowName): boolean {
  const { mask, isCall } = entry.use!;
  if (mask === "columns" && !isCall) return false;
  if (entry.piece.runs === "never") return !baseNames.has(entry.name);
  return !mayComeFromElsewhere(flow, entry);
}

function shareOf(index: NameIndex, flow: Flow, name: string): Share {
  const namesakes = index.namesakes(flow, name);
  const definitions = namesakes.filter(({ definition }) => definition);
  const mayBeFunction = definitions.some(({ definition }) => !definition!.isData);
  const members = namesakes.filter(
    (entry) =>
      entry.definition ??
      (reachingDefinitions(definitions, entry).length > 0 ||
        ((entry.use!.isCall ? mayBeFunction : definitions.length > 0) && isStray(flow, entry))),
  );
  return { flow, members };
}

/** The flows that share a variable: those that hold the target, and all that share code with them. */
export function sharesOf(index: NameIndex, target: Target): Share[] {
  const { flow, item, piece } = target;
  if (target.kind === "local") {
    const { definitions, uses } = target.scope;
    const members = [
      ...definitions.map((definition) => ({
        ...definition,
        definition,
        order: definition.step,
        piece,
      })),
      ...uses.map((use) => ({ ...use, use, order: use.step, piece })),
    ];
    return [{ flow, members: members.filter(({ name }) => name === item.name) }];
  }
  const keysOf = (entries: FlowName[]): string[] => entries.map((entry) => keyOf(placeOf(entry)));
  const all = [...new Set([...index.allFlows(item.name), flow])].map((one) =>
    shareOf(index, one, item.name),
  );
  // A script's sections are joined only by the knits that run them, unless some are left over.
  const knitted = new Set(
    all.flatMap((share) =>
      share.flow.notebook ? keysOf(share.flow.byName.get(item.name) ?? []) : [],
    ),
  );
  const waiting = new Set(
    all.filter(
      (share) => share.flow.notebook ?? keysOf(share.members).some((key) => !knitted.has(key)),
    ),
  );
  const reached = new Set([keyOf(placeOfTarget(target))]);
  const shares: Share[] = [];
  for (let count = -1; count < shares.length;) {
    count = shares.length;
    for (const share of waiting) {
      const keys = keysOf(share.members);
      if (!keys.some((key) => reached.has(key))) continue;
      for (const key of keys) reached.add(key);
      waiting.delete(share);
      shares.push(share);
    }
  }
  // Shared code may use the name in a knit that gets it from somewhere else.
  for (const share of shares[0] ? waiting : []) {
    if (keysOf(share.flow.byName.get(item.name) ?? []).some((key) => reached.has(key)))
      shares.push({ ...share, members: [] });
  }
  return shares;
}
