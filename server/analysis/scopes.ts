import type { Span } from "../document/model";
import type { CodeNames, Definition, LocalScope, Use } from "./model";

export function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

/** Whether the definition has surely happened when the code at `span`, further on, runs. */
export function isSureAt({ isConditional, branch, settled }: Definition, span: Span): boolean {
  if (settled && span.start >= settled.after) branch = settled.branch;
  if (settled && !branch) return true;
  return !isConditional || (!!branch && contains(branch, span));
}

/** Stands for any code that runs after the piece that holds a definition. */
export const afterwards: Span = { start: Infinity, end: Infinity };

/** Notes the names that both branches of an `if` define. */
export function settleBranches(
  definitions: Definition[],
  [consequence, alternative]: [Span, Span],
  branch: Span | undefined,
): void {
  const alwaysIn = (block: Span): Definition[] =>
    definitions.filter((one) => (one.settled?.branch ?? one.branch)?.start === block.start);
  const others = new Set(alwaysIn(alternative).map(({ name }) => name));
  for (const definition of alwaysIn(consequence)) {
    if (others.has(definition.name)) definition.settled = { after: alternative.end, branch };
  }
}

/** Gives a use to the scope that binds it, or else to the workspace. */
export function bindUse(use: Use, names: CodeNames): void {
  let isDeferred = false;
  for (let scope = use.scope; scope; scope = scope.parent) {
    const own = scope.definitions.filter(
      ({ name, isData }) => name === use.name && !(use.isCall && isData),
    );
    const earlier = own.filter(({ step }) => isDeferred || step < use.step);
    const repeats = own.some(({ loop }) => loop && loop === use.loop);
    if (earlier.length > 0 || repeats) {
      scope.uses.push(use);
      const isSure = earlier.some((definition) => isSureAt(definition, use.span));
      if (isSure && scope === use.scope) use.mask = use.localMask;
      if (isSure) return;
      use.mayBeLocal = true;
    }
    isDeferred ||= scope.isFunction;
  }
  names.uses.push(use);
}

/** `<<-` sets the nearest enclosing variable of its name. */
export function bindOuterAssignment(definition: Definition, names: CodeNames): void {
  const owner = findScope(definition.scope?.parent, definition.name);
  (owner ?? names).definitions.push(definition);
}

export function findScope(scope: LocalScope | undefined, name: string): LocalScope | undefined {
  while (scope && !scope.definitions.some((definition) => definition.name === name)) {
    scope = scope.parent;
  }
  return scope;
}

/** Tells the names on each side of an operator about those on the other. */
export function pairOperands(left: Use[], right: Use[]): void {
  const pair = (uses: Use[], others: Use[]): void => {
    const names = others.filter(({ isCall }) => !isCall).map(({ name }) => name);
    if (names[0]) for (const use of uses) use.counterparts ??= names;
  };
  pair(left, right);
  pair(right, left);
}
