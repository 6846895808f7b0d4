// What a step's code and values imply, beyond what it was seen to touch.
import type { Trace } from "../kernels/kernel";
import type { Observation } from "./observation";
import type { Unseen, Value } from "./record";
import { looksLikePath } from "./savedValues";
import type { Step } from "./step";
import * as vocabulary from "./vocabulary";
import { wordsOf, type Words } from "./words";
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
  unseen?: Unseen;
  hasEffect: boolean;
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
    /^(knit_hooks|opts_hooks|knit_engines|hook|option):/.test(key),
  );
  const values = [
    ...observation.read.flatMap((key) => world.values.get(key) ?? []),
    ...hooks.map(([, value]) => value).filter(({ symbols }) => symbols),
  ];
  const symbolsOf = (some: Value[]): string[] => some.flatMap(({ symbols }) => symbols ?? []);
  const words = new Set([...code.names, ...code.strings.filter(isName), ...symbolsOf(values)]);
  const calls = new Set([
    ...code.calls,
    ...code.names,
    ...symbolsOf(values.filter(({ isFunction }) => isFunction)),
  ]);
  const has = (names: ReadonlySet<string>): boolean => [...names].some((name) => calls.has(name));
  const hasAttached = world.values.get("search")?.entries?.some(isOwnEnvironment) ?? false;
  const seesAllNames = !!observation.listsNames || has(vocabulary.NAME_BUILDERS) || hasAttached;
  const usesPython =
    code.packages.includes("reticulate") ||
    [...words].some((word) => world.providerOf(word) === "reticulate");
  const isPackage = (name: string): boolean => !vocabulary.DEFAULT_PACKAGES.has(name);
  return {
    code,
    words,
    paths: [...code.strings.filter(looksLikePath), ...values.flatMap(({ paths }) => paths ?? [])],
    seesAllNames,
    usesPackages:
      seesAllNames ||
      step.kind !== "block" ||
      has(vocabulary.PACKAGE_REACHERS) ||
      code.packages.some(isPackage) ||
      observation.loaded.some(({ name }) => !vocabulary.KNITTING_PACKAGES.has(name)) ||
      values.some(({ isFromPackage }) => isFromPackage) ||
      observation.lookedUp.some((name) => !world.has(name) && world.providerOf(name)) ||
      [...words].some(
        (word) => world.providerOf(word) || (isPackage(word) && world.values.has(`loaded:${word}`)),
      ),
    hasHooks: hooks.some(([key]) => !/^(hook|option):/.test(key)),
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
    unseen: findUnseen(observation, trace, calls, code, usesPython),
    hasEffect:
      !!observation.effect ||
      usesPython ||
      has(vocabulary.EFFECT_CALLS) ||
      ran.some(({ engine }) => vocabulary.STATEFUL_ENGINES.has(engine)) ||
      observation.loaded.some(({ isInstalled }) => isInstalled === false) ||
      pieces.some((piece) =>
        /\b(library|require)\s*\([^)]*\b(include\.only|exclude)\b/.test(piece),
      ),
    usesNode: ran.some(({ engine }) => engine === "node"),
  };
}

function findUnseen(
  observation: Observation,
  trace: Trace,
  calls: Set<string>,
  code: Words,
  usesPython: boolean,
): Unseen | undefined {
  const ran = trace.chunks.filter(({ isEvaluated }) => isEvaluated);
  const asks = code.calls.find((name) => vocabulary.HISTORY_CALLS.has(name));
  const history =
    observation.needsHistory ?? (asks && `calls ${asks}(), which looks back at the chunks above`);
  if (history) return { reason: history, needsHistory: true, reach: "files" };
  const engine =
    ran.find(({ engine }) => !vocabulary.SEEN_ENGINES.has(engine))?.engine ??
    (usesPython && "python");
  if (engine) return { reason: `runs ${engine} code`, reach: "files" };
  if (ran.some(({ engine, code }) => engine === "node" && vocabulary.NODE_OUTSIDE.test(code))) {
    return {
      reason: "runs JavaScript that can reach files, the clock or the network",
      reach: "files",
    };
  }
  const reason =
    observation.unseen ?? [...vocabulary.UNSEEN_CALLS].find(([name]) => calls.has(name))?.[1];
  if (reason) {
    const onlyReads = /clock|process id|temporary|random/.test(reason) && !observation.runsPrograms;
    return {
      reason,
      reach: observation.taintsAll ? "everything" : onlyReads ? undefined : "files",
    };
  }
  if (trace.chunks.some(({ isCacheOff }) => isCacheOff))
    return { reason: "has cache=FALSE", isByRequest: true };
  return undefined;
}

function isName(text: string): boolean {
  return /^[\p{L}.][\p{L}\d._]{0,99}$/u.test(text);
}

function isOwnEnvironment(entry: string): boolean {
  return !/^(package:|(\.GlobalEnv|Autoloads|devtools_shims)$)/.test(entry);
}
