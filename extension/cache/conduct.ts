// What a step's code and values imply, beyond what it was seen to touch.
import type { Trace } from "../kernels/kernel";
import type { Hazard } from "./hazards";
import { isKind, keyOf } from "./keys";
import { changesInPlace, runsPython } from "./knownPackages";
import type { Observation } from "./observation";
import type { Value } from "./record";
import { looksLikePath } from "./savedValues";
import type { Step } from "./step";
import * as vocabulary from "./vocabulary";
import { looksLikeName, wordsOf, type Words } from "./words";
import type { World } from "./world";

export interface Conduct {
  code: Words;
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
  /** Its code has a package's way to change a table without copying it. */
  mayChangeInPlace: boolean;
  usesNode: boolean;
}

/** `scripts` holds the text of the files that it sourced. */
export function judgeConduct(
  step: Step,
  world: World,
  observation: Observation,
  trace: Trace,
  scripts: string[],
): Conduct {
  const ran = trace.chunks.filter(({ isEvaluated }) => isEvaluated);
  const ranInR = ran.filter(({ engine }) => engine === "r").map(({ code }) => code);
  const pieces = [...step.code, ...ranInR, ...scripts];
  const code = wordsOf(pieces);
  const hooks = [...world.ambient].filter(([key]) =>
    isKind(key, "knit_hooks", "opts_hooks", "knit_engines", "hook", "option"),
  );
  const values = [
    ...observation.read.flatMap((key) => world.values.get(key) ?? []),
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
  const hasAttached = world.values.get(keyOf("search"))?.entries?.some(isOwnEnvironment) ?? false;
  const seesAllNames = !!observation.listsNames || has(vocabulary.NAME_BUILDERS) || hasAttached;
  const usesPython =
    code.packages.some(runsPython) || [...words].some((word) => runsPython(world.providerOf(word)));
  const isPackage = (name: string): boolean => !vocabulary.DEFAULT_PACKAGES.has(name);
  return {
    code,
    words,
    paths: [...code.strings.filter(looksLikePath), ...values.flatMap(({ paths }) => paths ?? [])],
    seesAllNames,
    usesPackages:
      seesAllNames ||
      step.kind !== "block" ||
      observation.compiled.length > 0 ||
      has(vocabulary.PACKAGE_REACHERS) ||
      code.packages.some(isPackage) ||
      observation.loaded.some(({ name }) => !vocabulary.KNITTING_PACKAGES.has(name)) ||
      values.some(({ isFromPackage }) => isFromPackage) ||
      observation.lookedUp.some((name) => !world.has(name) && world.providerOf(name)) ||
      [...words].some(
        (word) =>
          world.providerOf(word) || (isPackage(word) && world.values.has(keyOf("loaded", word))),
      ),
    hasHooks: hooks.some(([key]) => !isKind(key, "hook", "option")),
    catchesErrors:
      has(vocabulary.ERROR_CATCHERS) || ran.some(({ toleratesErrors }) => toleratesErrors),
    parameters:
      seesAllNames ||
      observation.lookedUp.includes("params") ||
      symbolsOf(values).includes("params") ||
      code.strings.some((text) => text.includes("params")) ||
      ran.some(({ engine }) => engine !== "r")
        ? undefined
        : code.parameters,
    hazards: [...findLookingBack(code, calls, world), ...findHazards(trace, calls, usesPython)],
    hasEffect:
      !!observation.hasEffect ||
      usesPython ||
      has(vocabulary.EFFECT_CALLS) ||
      ran.some(({ engine }) => vocabulary.STATEFUL_ENGINES.has(engine)) ||
      observation.loaded.some(({ isInstalled }) => isInstalled === false),
    mayChangeInPlace: changesInPlace(
      [...calls],
      (name) =>
        world.values.has(keyOf("loaded", name)) ||
        observation.loaded.some((loaded) => loaded.name === name),
    ),
    usesNode: ran.some(({ engine }) => engine === "node"),
  };
}

/** Such a function may be passed on as a value. A variable of that name is something else. */
function findLookingBack(code: Words, calls: Set<string>, world: World): Hazard[] {
  const isVariable = (name: string): boolean => world.has(name) || code.assigned.includes(name);
  return [...vocabulary.HISTORY_CALLS]
    .filter((name) => code.calls.includes(name) || (calls.has(name) && !isVariable(name)))
    .map((subject) => ({ kind: "looks-back", subject }));
}

function findHazards(trace: Trace, calls: Set<string>, usesPython: boolean): Hazard[] {
  const hazards: Hazard[] = [];
  for (const [name, kind] of vocabulary.HAZARDOUS_CALLS)
    if (calls.has(name)) hazards.push({ kind });
  for (const { engine, code, isEvaluated, isCacheOff } of trace.chunks) {
    if (isCacheOff) hazards.push({ kind: "requested" });
    if (!isEvaluated) continue;
    if (!vocabulary.SEEN_ENGINES.has(engine)) hazards.push({ kind: "engine", subject: engine });
    if (engine === "node" && vocabulary.NODE_OUTSIDE.test(code))
      hazards.push({ kind: "open-javascript" });
  }
  if (usesPython) hazards.push({ kind: "engine", subject: "python" });
  return hazards;
}

function isOwnEnvironment(entry: string): boolean {
  return !entry.startsWith("package:") && !vocabulary.NEUTRAL_ENTRIES.has(entry);
}
