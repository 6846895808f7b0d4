// Guesses, generously and without running it, what the next run of a step could change.
import { reachOf } from "../cache/hazards";
import { isKind, keyOf, keysOf, namesOf, SEED, type Key } from "../cache/keys";
import type { StepRecord } from "../cache/record";
import type { Step } from "../cache/step";
import * as vocabulary from "../cache/vocabulary";
import { wordsOf } from "../cache/words";
import type { World } from "../cache/world";

export const EVERYTHING = Symbol("everything");
export const ANY_FILE = Symbol("any file");
export const ANY_NEW_NAME = Symbol("any new name");

export type Reach = Key | typeof EVERYTHING | typeof ANY_FILE | typeof ANY_NEW_NAME;

/** These change R's settings, or variables that the code does not name. */
const FAR_REACHING =
  /^(<<-|:=|assign|delayedAssign|makeActiveBinding|list2env|attach|(un)?lockBinding|options|par|palette|sink|RNG\w+|Sys\.(un)?set\w+|\.libPaths|register\w+|\.S3method|set(?!\.seed$|diff$|equal$|Names$).*|\w+_(set|update)|opts_\w+|knit_\w+|read_chunk)$/;

/** These only read, though a chunk with them uses packages or files. */
const READERS = /^(read[._]\w+|readLines|readRDS|scan|file\.(exists|path)|list\.files|methods)$/;
const SYNTAX = /^([^\p{L}.%].*|function|if|for|while|repeat|break|next)$/u;

/** Options that can bring in code which is known only once they are evaluated. */
const CODE_OPTIONS = new Set(["code", "file", "child", "ref.label", "engine", "opts.label"]);

/** The steps that may yet change a variable. */
type Changers = (name: string) => Iterable<Step>;

/** The keys that may differ afterwards, among them the three wildcards above. */
export function guessReach(
  step: Step,
  previous: StepRecord | undefined,
  world: World,
  changers: Changers,
): Reach[] {
  const { names, calls, assigned, text } = follow(step, previous, world, changers);
  const known = new Set(previous?.words);
  const written = keysOf(previous?.writes ?? {});
  const made = namesOf(written, "var");
  const changed = [...assigned, ...made];
  const appearing = changed.filter((name) => !world.has(name));
  // A call that it made before can take another branch: draw numbers, say, or write a file.
  const opaque = [...calls].filter(
    (name) =>
      !(vocabulary.PURE_CALLS.has(name) || READERS.test(name) || SYNTAX.test(name)) &&
      !world.values.get(keyOf("var", name))?.isFunction,
  );
  const chunk = step.block?.kind === "chunk" ? step.block : undefined;
  const options = chunk?.options.filter(({ name }) => CODE_OPTIONS.has(name)) ?? [];
  const isUnbounded =
    opaque.some((name) => !known.has(name)) ||
    [...names].some(isFarReaching) ||
    written.some(
      (key) => !isKind(key, "var", "node", "state", "loaded", "compiled", "compiled-steps"),
    ) ||
    // It may be a method, which code reaches without naming it.
    appearing.some((name) => !made.includes(name) && name.includes(".", 1)) ||
    options.some(({ name, value }) => value === undefined || name !== "ref.label") ||
    // Its code is in a section that only a run can find.
    (chunk?.code.length === 0 && step.code.join("").trim() === "") ||
    /^\s*<<.+>>\s*$/m.test(text) ||
    !vocabulary.SEEN_ENGINES.has(chunk?.engine ?? "r");
  const isOtherEngine = !!chunk && chunk.engine !== "r";
  const mayWriteFiles =
    opaque.length > 0 || isOtherEngine || reachOf(previous?.hazards) || /\bfile\s*=/.test(text);
  const references = [...world.values].flatMap(([key, { isShared, isLive }]) =>
    isShared || isLive ? [key] : [],
  );
  // A mere query may give such a table an index, under every name that holds it.
  const tables = [...names]
    .map((name) => keyOf("var", name))
    .filter((key) => world.values.get(key)?.summary?.type === "data.table");
  const inCompiledCode = [...keysOf(previous?.reads ?? {}), ...world.ambient.keys()].filter((key) =>
    isKind(key, "compiled"),
  );
  return [
    ...written,
    ...Object.keys(previous?.files ?? {}).map((name) => keyOf("file", name)),
    ...changed.map((name) => keyOf("var", name)),
    ...appearing.flatMap((name): Reach[] => [keyOf("exists", name), ANY_NEW_NAME]),
    ...([...names].some((name) => references.includes(keyOf("var", name))) ? references : []),
    ...tables.flatMap((key) => [key, ...world.families.relativesOf(key)]),
    ...(opaque.length > 0 ? [SEED, ...inCompiledCode] : []),
    ...(isOtherEngine ? [keyOf("node")] : []),
    ...(mayWriteFiles ? ([ANY_FILE] as const) : []),
    ...(isUnbounded ? ([EVERYTHING] as const) : []),
    keyOf("ran", step.label),
  ];
}

function isFarReaching(name: string): boolean {
  return (
    FAR_REACHING.test(name) ||
    vocabulary.NAME_BUILDERS.has(name) ||
    vocabulary.EFFECT_CALLS.has(name) ||
    (vocabulary.PACKAGE_REACHERS.has(name) && name !== "data" && !READERS.test(name))
  );
}

interface Reachable {
  names: Set<string>;
  calls: Set<string>;
  assigned: Set<string>;
  text: string;
}

/** The step's code, with the functions that it can call, as they are and as they may become. */
function follow(
  step: Step,
  previous: StepRecord | undefined,
  world: World,
  changers: Changers,
): Reachable {
  const methods = [...world.values].flatMap(([key, { isPervasive }]) =>
    isPervasive ? namesOf([key], "var") : [],
  );
  const inHooks = [...world.values].flatMap(([key, { symbols = [] }]) =>
    isKind(key, "knit_hooks", "opts_hooks") ? symbols : [],
  );
  const names = new Set([...(previous?.words ?? []), ...methods, ...inHooks]);
  const found: Reachable = { names, calls: new Set(), assigned: new Set(), text: "" };
  const included = new Set<Step>();
  const include = (other: Step): void => {
    if (included.has(other)) return;
    included.add(other);
    const words = wordsOf(other.code);
    // `sapply(x, rnorm)` and `sapply(x, "rnorm")` call what they only name.
    const passed = words.calls.some((name) => name.endsWith("apply"))
      ? [...words.names, ...words.strings].filter((name) => !world.has(name))
      : [];
    for (const name of [...words.names, ...words.strings.filter((text) => world.has(text))])
      names.add(name);
    for (const name of [...words.calls, ...passed]) found.calls.add(name);
    for (const name of words.assigned) found.assigned.add(name);
    found.text += other.code.join("\n");
  };
  include(step);
  // A set visits what is added on the way.
  for (const name of names) {
    const value = world.values.get(keyOf("var", name));
    for (const inner of value?.symbols ?? []) {
      names.add(inner);
      const mayBeCalled = value?.isFunction || value?.symbols?.includes("{") || value?.isShared;
      if (mayBeCalled && !world.has(inner)) found.calls.add(inner);
    }
    for (const other of changers(name))
      if (value?.isFunction || /\bfunction\b|\\\(/.test(other.code.join("\n"))) include(other);
  }
  return found;
}
