// Guesses, generously and without running it, what the next run of a step could change.
import { identifiersOf, isSyntax } from "../../server/analysis/identifiers";
import { widestChange } from "./hazards";
import { isKind, keyOf, keysOf, namesOf, SEED, type Key } from "./keys";
import * as knownFunctions from "./knownFunctions";
import { allHazardsOf, type StepRecord } from "./record";
import type { StateHashes } from "./stateHashes";
import type { Step } from "./step";

export const EVERYTHING = Symbol("everything");
export const ANY_FILE = Symbol("any file");
export const ANY_NEW_NAME = Symbol("any new name");

export type PossibleWrite = Key | typeof EVERYTHING | typeof ANY_FILE | typeof ANY_NEW_NAME;

/** Options that can bring in code which is known only once they are evaluated. */
const CODE_OPTIONS = new Set(["code", "file", "child", "ref.label", "engine", "opts.label"]);

/** The steps that may yet change a variable. */
type Changers = (name: string) => Iterable<Step>;

/** The keys that may differ afterwards, among them the three wildcards above. */
export function predictWrites(
  step: Step,
  previous: StepRecord | undefined,
  state: StateHashes,
  changers: Changers,
): PossibleWrite[] {
  const { names, calls, assigned, code } = follow(step, previous, state, changers);
  const { constructs, argumentNames } = identifiersOf(code);
  const known = new Set(previous?.words);
  const written = keysOf(previous?.writes ?? {});
  const made = namesOf(written, "var");
  const changed = [...assigned, ...made];
  const appearing = changed.filter((name) => !state.has(name));
  // A call that it made before can take another branch: draw numbers, say, or write a file.
  const opaque = [...calls].filter(
    (name) =>
      !(knownFunctions.PURE_CALLS.has(name) || knownFunctions.isReader(name) || isSyntax(name)) &&
      !state.values.get(keyOf("var", name))?.isFunction,
  );
  const chunk = step.block?.kind === "chunk" ? step.block : undefined;
  const options = chunk?.options.filter(({ name }) => CODE_OPTIONS.has(name)) ?? [];
  const isUnbounded =
    opaque.some((name) => !known.has(name)) ||
    [...names].some(knownFunctions.isFarReaching) ||
    written.some(
      (key) => !isKind(key, "var", "node", "state", "loaded", "compiled", "compiled-steps"),
    ) ||
    // It may be a method, which code reaches without naming it.
    appearing.some((name) => !made.includes(name) && name.includes(".", 1)) ||
    options.some(({ name, value }) => value === undefined || name !== "ref.label") ||
    // Its code is in a section that only a run can find.
    (chunk?.code.length === 0 && step.code.join("").trim() === "") ||
    constructs.includes("reference") ||
    ![knownFunctions.SEEN_ENGINES, knownFunctions.PROGRAM_ENGINES].some((engines) =>
      engines.has(chunk?.engine ?? "r"),
    );
  const isOtherEngine = !!chunk && chunk.engine !== "r";
  const mayWriteFiles =
    opaque.length > 0 ||
    isOtherEngine ||
    widestChange(previous && allHazardsOf(previous)) ||
    argumentNames.includes("file");
  const references = [...state.values].flatMap(([key, { isShared, isLive }]) =>
    isShared || isLive ? [key] : [],
  );
  const tables = [...names]
    .map((name) => keyOf("var", name))
    .filter((key) =>
      knownFunctions.RESTLESS_CLASSES.has(state.values.get(key)?.summary?.type ?? ""),
    );
  const inCompiledCode = [...keysOf(previous?.reads ?? {}), ...state.ambient.keys()].filter((key) =>
    isKind(key, "compiled"),
  );
  return [
    ...written,
    ...Object.keys(previous?.files ?? {}).map((name) => keyOf("file", name)),
    ...changed.map((name) => keyOf("var", name)),
    ...appearing.flatMap((name): PossibleWrite[] => [keyOf("exists", name), ANY_NEW_NAME]),
    ...([...names].some((name) => references.includes(keyOf("var", name))) ? references : []),
    ...tables.flatMap((key) => [key, ...state.families.relativesOf(key)]),
    ...(opaque.length > 0 ? [SEED, ...inCompiledCode] : []),
    ...(isOtherEngine ? [keyOf("node")] : []),
    ...(mayWriteFiles ? ([ANY_FILE] as const) : []),
    ...(isUnbounded ? ([EVERYTHING] as const) : []),
    keyOf("ran", step.label),
  ];
}

interface Reachable {
  names: Set<string>;
  calls: Set<string>;
  assigned: Set<string>;
  code: string[];
}

/** The step's code, with the functions that it can call, as they are and as they may become. */
function follow(
  step: Step,
  previous: StepRecord | undefined,
  state: StateHashes,
  changers: Changers,
): Reachable {
  const methods = [...state.values].flatMap(([key, { isPervasive }]) =>
    isPervasive ? namesOf([key], "var") : [],
  );
  const inHooks = [...state.values].flatMap(([key, { symbols = [] }]) =>
    isKind(key, "knit_hooks", "opts_hooks") ? symbols : [],
  );
  const names = new Set([...(previous?.words ?? []), ...methods, ...inHooks]);
  const found: Reachable = { names, calls: new Set(), assigned: new Set(), code: [] };
  const included = new Set<Step>();
  const include = (other: Step): void => {
    if (included.has(other)) return;
    included.add(other);
    const words = identifiersOf(other.code);
    // `sapply(x, rnorm)` and `sapply(x, "rnorm")` call what they only name.
    const passed = words.calls.some((name) => name.endsWith("apply"))
      ? [...words.names, ...words.strings].filter((name) => !state.has(name))
      : [];
    for (const name of [...words.names, ...words.strings.filter((text) => state.has(text))])
      names.add(name);
    for (const name of [...words.calls, ...passed]) found.calls.add(name);
    for (const name of words.assigned) found.assigned.add(name);
    found.code.push(...other.code);
  };
  include(step);
  // A set visits what is added on the way.
  for (const name of names) {
    const value = state.values.get(keyOf("var", name));
    for (const inner of value?.symbols ?? []) {
      names.add(inner);
      const mayBeCalled = value?.isFunction || value?.symbols?.includes("{") || value?.isShared;
      if (mayBeCalled && !state.has(inner)) found.calls.add(inner);
    }
    for (const other of changers(name))
      if (value?.isFunction || identifiersOf(other.code).constructs.includes("function"))
        include(other);
  }
  return found;
}
