// What a step's code and values imply, beyond what it was seen to touch.
import { identifiersOf, looksLikeName, type Identifiers } from "../../server/analysis/identifiers";
import type { Trace } from "../kernels/kernel";
import type { Hazard } from "./hazards";
import { isKind, keyOf } from "./keys";
import * as knownFunctions from "./knownFunctions";
import { changesInPlace, runsPython } from "./knownPackages";
import type { Observation } from "./observation";
import type { Value } from "./record";
import { looksLikePath } from "./valueContents";
import type { StateHashes } from "./stateHashes";
import type { Step } from "./step";

export interface InferredEffects {
  code: Identifiers;
  /** The names in its code and in the values that it read. */
  words: Set<string>;
  paths: string[];
  seesAllNames: boolean;
  usesPackages: boolean;
  /** A hook or engine of the notebook's own may have run. */
  hasHooks: boolean;
  catchesErrors: boolean;
  /** The members of `params` that it can reach; undefined for all. */
  parameters?: string[];
  hazards: Hazard[];
  hasEffect: boolean;
  /** It started or changed Python, or loaded compiled code. Only code that uses those can tell. */
  addsOutsideCode: boolean;
  /** Its code has a package's way to change a table without copying it. */
  mayChangeInPlace: boolean;
  usesNode: boolean;
}

/** `scripts` holds the text of the files that it sourced. */
export function inferEffects(
  step: Step,
  state: StateHashes,
  observation: Observation,
  trace: Trace,
  scripts: string[],
): InferredEffects {
  const ran = trace.chunks.filter(({ isEvaluated }) => isEvaluated);
  const ranInR = ran.filter(({ engine }) => engine === "r").map(({ code }) => code);
  const pieces = [...step.code, ...ranInR, ...scripts];
  const code = identifiersOf(pieces);
  const hooks = [...state.ambient].filter(([key]) =>
    isKind(key, "knit_hooks", "opts_hooks", "knit_engines", "hook", "option"),
  );
  const values = [
    ...observation.read.flatMap((key) => state.values.get(key) ?? []),
    ...hooks.map(([, value]) => value).filter(({ symbols }) => symbols),
  ];
  const symbolsOf = (some: Value[]): string[] => some.flatMap(({ symbols }) => symbols ?? []);
  const words = new Set([
    ...code.names,
    ...code.strings.filter(looksLikeName),
    ...code.quotedNames,
    ...symbolsOf(values),
  ]);
  const calls = new Set([
    ...code.calls,
    ...code.quotedCalls,
    ...code.names,
    ...symbolsOf(values.filter(({ isFunction }) => isFunction)),
  ]);
  const has = (names: ReadonlySet<string>): boolean => [...names].some((name) => calls.has(name));
  const hasAttached = state.values.get(keyOf("search"))?.entries?.some(isOwnEnvironment) ?? false;
  const catchesErrors =
    has(knownFunctions.ERROR_CATCHERS) || ran.some(({ toleratesErrors }) => toleratesErrors);
  const findsFunctions = has(knownFunctions.FUNCTION_FINDERS);
  const seesAllNames =
    !!observation.listsNames ||
    (findsFunctions && catchesErrors) ||
    has(knownFunctions.NAME_BUILDERS) ||
    hasAttached;
  const usesPython =
    code.packages.some(runsPython) || [...words].some((word) => runsPython(state.providerOf(word)));
  const isPackage = (name: string): boolean => !knownFunctions.DEFAULT_PACKAGES.has(name);
  return {
    code,
    words,
    paths: [...code.strings.filter(looksLikePath), ...values.flatMap(({ paths }) => paths ?? [])],
    seesAllNames,
    usesPackages:
      seesAllNames ||
      (findsFunctions && hasOwnPackages(state)) ||
      step.kind !== "block" ||
      observation.compiled.length > 0 ||
      has(knownFunctions.PACKAGE_REACHERS) ||
      code.packages.some(isPackage) ||
      observation.loaded.some(({ name }) => !knownFunctions.KNITTING_PACKAGES.has(name)) ||
      values.some(({ isFromPackage }) => isFromPackage) ||
      observation.lookedUp.some((name) => !state.has(name) && state.providerOf(name)) ||
      [...words].some(
        (word) =>
          state.providerOf(word) || (isPackage(word) && state.values.has(keyOf("loaded", word))),
      ),
    hasHooks: hooks.some(([key]) => !isKind(key, "hook", "option")),
    catchesErrors,
    parameters:
      seesAllNames ||
      observation.lookedUp.includes("params") ||
      symbolsOf(values).includes("params") ||
      code.strings.some((text) => text.includes("params")) ||
      ran.some(({ engine }) => engine !== "r")
        ? undefined
        : code.parameters,
    hazards: [...findLookingBack(code, calls, state), ...findHazards(trace, calls, usesPython)],
    hasEffect:
      !!observation.hasEffect ||
      has(knownFunctions.EFFECT_CALLS) ||
      observation.loaded.some(({ isInstalled }) => isInstalled === false),
    addsOutsideCode:
      usesPython ||
      !!observation.loadsLibrary ||
      ran.some(({ engine }) => knownFunctions.STATEFUL_ENGINES.has(engine)),
    mayChangeInPlace: changesInPlace(
      [...calls],
      (name) =>
        state.values.has(keyOf("loaded", name)) ||
        observation.loaded.some((loaded) => loaded.name === name),
    ),
    usesNode: ran.some(({ engine }) => engine === "node"),
  };
}

/** Such a function may be passed on as a value. A variable of that name is something else. */
function findLookingBack(code: Identifiers, calls: Set<string>, state: StateHashes): Hazard[] {
  const isVariable = (name: string): boolean => state.has(name) || code.assigned.includes(name);
  return [...knownFunctions.HISTORY_CALLS]
    .filter((name) => code.calls.includes(name) || (calls.has(name) && !isVariable(name)))
    .map((subject) => ({ kind: "looks-back", subject }));
}

function findHazards(trace: Trace, calls: Set<string>, usesPython: boolean): Hazard[] {
  const hazards: Hazard[] = [];
  for (const [name, kind] of knownFunctions.HAZARDOUS_CALLS)
    if (calls.has(name)) hazards.push({ kind });
  for (const { engine, code, isEvaluated, isCacheOff } of trace.chunks) {
    if (isCacheOff) hazards.push({ kind: "requested" });
    if (!isEvaluated) continue;
    if (!knownFunctions.SEEN_ENGINES.has(engine)) hazards.push({ kind: "engine", subject: engine });
    if (engine === "node" && knownFunctions.NODE_OUTSIDE.test(code))
      hazards.push({ kind: "open-javascript" });
  }
  if (usesPython) hazards.push({ kind: "engine", subject: "python" });
  return hazards;
}

function isOwnEnvironment(entry: string): boolean {
  return !entry.startsWith("package:") && !knownFunctions.NEUTRAL_ENTRIES.has(entry);
}

/** A computed name may be that of any attached package's function. */
function hasOwnPackages(state: StateHashes): boolean {
  return [...state.ambient.keys()].some((key) => isKind(key, "attached"));
}
