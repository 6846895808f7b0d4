// Works out a run's usage: the packages that can have run, and the classes that it can have met.
import { isKind, keyOf, namesOf, parseKey, type Key } from "./keys";
import { DEFAULT_PACKAGES, DEVICE_READERS, S4_CALLS } from "./knownFunctions";
import type { Vocabulary } from "./observation";
import type { Usage, Value } from "./record";
import type { FinishedStep } from "./recording";
import type { StateHashes } from "./stateHashes";
import type { Step } from "./step";
import { FIGURE_OPTIONS, loadedIn, PRINT_OPTIONS, Relevance } from "./usage";

/** Package -> what the code that one process has read of it mentions. */
export class Vocabularies {
  private readonly known = new Map<string, Omit<Vocabulary, "name">>();

  add(news: Vocabulary[]): void {
    for (const { name, links, classes, listsOptions, hasStirred } of news) {
      const earlier = this.of(name);
      this.known.set(name, {
        links: [...new Set([...earlier.links, ...links])],
        classes: [...new Set([...earlier.classes, ...classes])],
        listsOptions: earlier.listsOptions || listsOptions,
        hasStirred: earlier.hasStirred || hasStirred,
      });
    }
  }

  of(name: string): Omit<Vocabulary, "name"> {
    return this.known.get(name) ?? { links: [], classes: [] };
  }
}

export function findUsage(
  run: FinishedStep,
  writes: Map<Key, Value | null>,
  step: Step,
  state: StateHashes,
): Usage {
  const { observation, inferred, trace, output, vocabularies } = run;
  const seen = observation.usage;
  const isPlainR = trace.chunks.every(({ engine }) => engine === "r");
  const touchesDevice = !!seen.draws || output.figures.length > 0;
  const draws =
    touchesDevice ||
    !isPlainR ||
    inferred.hasHooks ||
    [...DEVICE_READERS].some((name) => inferred.words.has(name)) ||
    seen.chunkOptions.some((name) => name === "*" || FIGURE_OPTIONS.test(name)) ||
    // An included image takes its size and caption from the options.
    !!output.items?.some(({ kind }) => kind === "markdown" || kind === "figure");
  const seesAll =
    step.kind !== "block" ||
    inferred.seesAllNames ||
    inferred.hasEffect ||
    seen.listsPackages ||
    writes.has(keyOf("search")) ||
    (!isPlainR && inferred.usesPackages);
  if (seesAll) return { draws, touchesDevice };

  const loaded = loadedIn(writes, state.values);
  const names = findSoughtNames(run, state);
  const packages = new Set<string>();
  const classes = new Set([
    ...seen.classes,
    ...vocabularies.of("data sets").classes,
    ...inferred.code.strings,
    ...inferred.words,
  ]);
  const usage: Usage = {
    draws,
    touchesDevice,
    usesS4: [...S4_CALLS].some((name) => inferred.words.has(name)),
  };
  const use = (name: string | undefined): void => {
    const value = name && !packages.has(name) && !DEFAULT_PACKAGES.has(name) && loaded(name);
    if (!value) return;
    packages.add(name);
    const { links, classes: made } = vocabularies.of(name);
    const { imports = [], depends = [], hasS4 } = value.reach ?? {};
    usage.usesS4 ||= hasS4;
    for (const each of made) classes.add(each);
    // It finds these on the search path.
    for (const other of depends.filter((each) => !imports.includes(each)))
      for (const given of state.values.get(keyOf("attached", other))?.entries ?? [])
        names.add(given);
    [...imports, ...depends, ...links].forEach(use);
  };
  const taken = new Set<Value>();
  let meetsAnyClass = !!seen.meetsAnyClass;
  const take = (value: Value | null | undefined): void => {
    if (!value || taken.has(value)) return;
    taken.add(value);
    meetsAnyClass ||= !!value.hasManyWords;
    usage.usesS4 ||= value.symbols?.includes("package");
    for (const name of value.classes ?? []) classes.add(name);
    value.packages?.forEach(use);
    // An S4 class names its package in an attribute.
    if (value.symbols?.includes("package")) value.classes?.forEach(use);
  };
  for (const name of names) {
    const owner = state.providerOf(name);
    if (owner && !state.values.get(keyOf("attached", owner))?.datasets?.includes(name)) use(owner);
  }
  [...inferred.code.packages, ...inferred.code.quotedNames, ...seen.packages].forEach(use);
  [...observation.loaded, ...observation.compiled].forEach(({ name }) => use(name));
  if (inferred.words.has("::") || inferred.words.has(":::")) inferred.words.forEach(use);
  seen.parsed.forEach(use);
  for (const key of observation.read) take(state.values.get(key));
  for (const [key, value] of writes) {
    const dependency = parseKey(key);
    if (dependency.kind === "state") use(dependency.owner);
    take(value);
  }
  const shows = seen.formats || draws || output.items?.length !== 0;
  // A setting that bears on it may hold a function, and a package that does may bring more.
  for (let size = -1; size !== packages.size + taken.size;) {
    size = packages.size + taken.size;
    const listsOptions =
      seen.listsOptions ||
      inferred.words.has(".Options") ||
      [...packages].some((name) => vocabularies.of(name).listsOptions);
    Object.assign(usage, {
      packages: [...packages].sort(),
      classes: meetsAnyClass ? undefined : [...classes],
      options: listsOptions ? undefined : [...seen.options, ...(shows ? PRINT_OPTIONS : [])],
      readsVariables: observation.compiled.length > 0 ? undefined : observation.environment,
    });
    const relevance = new Relevance(usage, loaded);
    for (const [key, value] of state.ambient) {
      const mayAdd = isKind(key, "loaded") || value.packages || value.classes;
      if (!mayAdd || taken.has(value) || isKind(key, "var") || !relevance.bears(key)) continue;
      take(value);
      // Its methods bear on the step, but none can have run while its code lies on disk.
      for (const name of namesOf([key], "loaded")) if (vocabularies.of(name).hasStirred) use(name);
    }
  }
  const probed = inferred.catchesErrors ? [...names] : observation.lookedUp;
  return { ...usage, names: [...names], probed };
}

/** The names that R may have looked for along the search path. */
function findSoughtNames({ inferred, observation }: FinishedStep, state: StateHashes): Set<string> {
  const isCalled = new Set([
    ...inferred.code.calls,
    ...observation.read.flatMap((key) => state.values.get(key)?.symbols ?? []),
  ]);
  // A call passes over a variable that is no function.
  const isVariable = (name: string): boolean => state.has(name) && !isCalled.has(name);
  return new Set([
    ...[...inferred.words].filter((name) => !isVariable(name)),
    ...observation.lookedUp,
    ...observation.usage.parsed,
  ]);
}
