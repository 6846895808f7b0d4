import type { Flow, FlowName } from "./flow";
import type { Definition, LocalScope, Use } from "./model";
import { afterwards, isSureAt } from "./scopes";
import { baseNames, familiarPackages, packageData } from "./vocabulary";

/** The definitions whose value a use may get, in knit order. `namesakes` are in knit order too. */
export function reachingDefinitions(namesakes: FlowName[], entry: FlowName): FlowName[] {
  const use = entry.use!;
  const reaching: FlowName[] = [];
  for (const other of namesakes.toReversed()) {
    const { definition, piece, order } = other;
    if (!definition || (use.isCall && definition.isData)) continue;
    const isNear = piece === entry.piece;
    if (piece.runs === "never" && !isNear) continue;
    if (order > entry.order) {
      // A function may be called at any later time, and a loop comes round again.
      if (use.inFunction || (isNear && use.loop && use.loop === definition.loop))
        reaching.push(other);
      continue;
    }
    reaching.push(other);
    const isSure = isSureAt(definition, isNear ? use.span : afterwards);
    if (isSure && (isNear || piece.runs === "sure")) break;
  }
  return reaching.reverse();
}

export function reachingLocals(scope: LocalScope, use: Use): Definition[] {
  const own = scope.definitions.filter(({ name }) => name === use.name);
  if (use.scope !== scope) return own;
  const earlier = own.filter(({ step }) => step < use.step);
  const lastSure = earlier.findLastIndex((definition) => isSureAt(definition, use.span));
  const repeated = own.filter(({ step, loop }) => step > use.step && loop && loop === use.loop);
  return [...earlier.slice(Math.max(0, lastSure)), ...repeated];
}

/** Whether R, a package or unseen code may have supplied the name by the time of this use. */
export function mayComeFromElsewhere(flow: Flow, { name, order, use }: FlowName): boolean {
  if (baseNames.has(name) || name === "params") return true;
  const mayBeExport =
    use?.isCall ||
    packageData.has(name) ||
    /^(\.|opts_|knit_|cache_|[A-Z][a-z]+([A-Z]|$))/.test(name) ||
    !!flow.byName.get(name)?.some(({ definition }) => definition?.isFunction);
  return flow.effects.some(
    (effect) =>
      effect.order < order &&
      (effect.kind !== "package" || mayBeExport || !familiarPackages.has(effect.name)),
  );
}
