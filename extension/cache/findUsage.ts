// Works out a run's usage: the packages that can have run, and the classes that it can have met.
import { isKind, keyOf, namesOf, parseKey, type Key } from "./keys";
import { DEFAULT_PACKAGES, DEVICE_READERS, PROGRAM_ENGINES, S4_CALLS } from "./knownFunctions";
import type { Usage, Value } from "./record";
import type { FinishedStep } from "./recording";
import type { StateHashes } from "./stateHashes";
import type { Step } from "./step";
import { FIGURE_OPTIONS, loadedIn, PRINT_OPTIONS, Relevance } from "./usage";

export function findUsage(
  run: FinishedStep,
  writes: Map<Key, Value | null>,
  step: Step,
  state: StateHashes,
): Usage {
  const { observation, inferred, trace, output } = run;
  const seen = observation.usage;
  const isPlainR = trace.chunks.every(({ engine }) => engine === "r");
  // The watcher sees which of the variables that packages set a program reads.
  const isFollowed = trace.chunks.every(
    ({ engine }) => engine === "r" || (observation.runsPrograms && PROGRAM_ENGINES.has(engine)),
  );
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
    (!isFollowed && inferred.usesPackages);
  const graphics = { draws, touchesDevice };
  return seesAll ? graphics : new UsageSearch(run, writes, state, graphics).complete();
}

/** Starts from what the step names and handles, and follows that to the packages behind it. */
class UsageSearch {
  private readonly packages = new Set<string>();
  private readonly values = new Set<Value>();
  private readonly names: Set<string>;
  private readonly classes: Set<string>;
  private readonly loaded: ReturnType<typeof loadedIn>;

  constructor(
    private readonly run: FinishedStep,
    writes: Map<Key, Value | null>,
    private readonly state: StateHashes,
    private readonly graphics: Pick<Usage, "draws" | "touchesDevice">,
  ) {
    const { observation, inferred, vocabularies } = run;
    const { usage: seen, loaded, compiled, read } = observation;
    const { words, code } = inferred;
    this.loaded = loadedIn(writes, state.values);
    this.names = findSoughtNames(run, state);
    const ofDataSets = vocabularies.of("data sets").classes;
    this.classes = new Set([...seen.classes, ...ofDataSets, ...code.strings, ...words]);
    for (const name of this.names) {
      const owner = state.providerOf(name);
      if (owner && !this.attached(owner)?.datasets?.includes(name)) this.addPackage(owner);
    }
    for (const name of [
      ...[code.packages, code.quotedNames, seen.packages, seen.parsed].flat(),
      ...[...loaded, ...compiled].map(({ name }) => name),
      // A function that it read has `::`, and the package is among its words.
      ...(words.has("::") || words.has(":::") ? words : []),
    ])
      this.addPackage(name);
    for (const key of read) this.addValue(state.values.get(key));
    for (const [key, value] of writes) {
      const dependency = parseKey(key);
      if (dependency.kind === "state") this.addPackage(dependency.owner);
      this.addValue(value);
    }
  }

  /** A setting that bears on the step may hold a function, and a package that does may bring more. */
  complete(): Usage {
    const { packages, values } = this;
    for (;;) {
      const size = packages.size + values.size;
      const usage = this.usage();
      const relevance = new Relevance(usage, this.loaded);
      for (const [key, value] of this.state.ambient) {
        const mayAdd = isKind(key, "loaded") || value.packages || value.classes;
        if (!mayAdd || values.has(value) || isKind(key, "var") || !relevance.bears(key)) continue;
        this.addValue(value);
        // Its methods bear on the step, but none can have run while its code lies on disk.
        for (const name of namesOf([key], "loaded"))
          if (this.run.vocabularies.of(name).hasStirred) this.addPackage(name);
      }
      if (size === packages.size + values.size) return usage;
    }
  }

  private usage(): Usage {
    const { observation, inferred, output, vocabularies } = this.run;
    const seen = observation.usage;
    const [packages, values, names] = [[...this.packages], [...this.values], [...this.names]];
    const shows = seen.formats || this.graphics.draws || output.items?.length !== 0;
    const listsOptions =
      seen.listsOptions ||
      inferred.words.has(".Options") ||
      packages.some((name) => vocabularies.of(name).listsOptions);
    const meetsAnyClass = seen.meetsAnyClass || values.some(({ hasManyWords }) => hasManyWords);
    return {
      ...this.graphics,
      packages: packages.sort(),
      classes: meetsAnyClass ? undefined : [...this.classes],
      options: listsOptions ? undefined : [...seen.options, ...(shows ? PRINT_OPTIONS : [])],
      usesS4:
        [...S4_CALLS].some((name) => inferred.words.has(name)) ||
        values.some(mayBeS4) ||
        packages.some((name) => this.loaded(name)?.reach?.hasS4),
      names,
      probed: inferred.catchesErrors ? names : observation.lookedUp,
      readsVariables: observation.compiled.length > 0 ? undefined : observation.environment,
    };
  }

  private addPackage(name: string): void {
    const value = !this.packages.has(name) && !DEFAULT_PACKAGES.has(name) && this.loaded(name);
    if (!value) return;
    this.packages.add(name);
    const { links, classes } = this.run.vocabularies.of(name);
    const { imports = [], depends = [] } = value.reach ?? {};
    for (const each of classes) this.classes.add(each);
    // It finds these on the search path.
    for (const other of depends.filter((each) => !imports.includes(each)))
      for (const given of this.attached(other)?.entries ?? []) this.names.add(given);
    for (const other of [...imports, ...depends, ...links]) this.addPackage(other);
  }

  private addValue(value: Value | null | undefined): void {
    if (!value || this.values.has(value)) return;
    this.values.add(value);
    const { classes = [], packages = [] } = value;
    for (const name of classes) this.classes.add(name);
    for (const name of [...packages, ...(mayBeS4(value) ? classes : [])]) this.addPackage(name);
  }

  private attached(name: string): Value | undefined {
    return this.state.values.get(keyOf("attached", name));
  }
}

/** An S4 class names its package in an attribute. */
function mayBeS4({ symbols }: Value): boolean {
  return !!symbols?.includes("package");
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
