// What one process really holds, which may lie behind or ahead of the state that a step needs.
import { Families } from "../families";
import { entriesOf, isKind, isRestorable, keyOf, type Key } from "../keys";
import { KNITTING_PACKAGES } from "../knownFunctions";
import type { Observation } from "../observation";
import { blobsOfValue, type StepRecord } from "../record";
import { statefulPackages } from "../recording";
import { CHAINS, tokenOf, type Chain, type Link, type StateHashes } from "../stateHashes";
import type { Step } from "../step";
import { groupOf, MISSING, type RestorePlan } from "./restorePlan";

/** The process could not be given a value. `key` names it, where one value is to blame. */
export class RestoreFailed extends Error {
  constructor(readonly key?: Key) {
    super(`Cannot restore ${key ?? "the state"}`);
  }
}

/** Only running these steps again gives what is lacking: memory that values share, say. */
export class RunsNeeded extends RestoreFailed {
  constructor(readonly makers: Step[]) {
    super();
  }
}

/** A step called compiled code whose state was not the one that a fresh run would have. */
export class CompiledStateMissed extends RestoreFailed {}

/** A step ran without the packages above, and needed one. */
export class PackagesMissed extends RestoreFailed {}

/** Equal to no hash, so the next restore replaces it. */
const UNKNOWN = "unknown";

export class ProcessState {
  /** The tokens of the links that it has run. */
  readonly chains: Record<Chain, string[]> = { effects: [], node: [], "compiled-steps": [] };
  /** Key -> hash, for variables, settings, packages, their compiled state and the search path. */
  readonly held = new Map<Key, string>();
  /** Key -> blobs, for the values that came from the store and not from a run in this process. */
  readonly restored = new Map<Key, string[]>();
  /** The steps that it has run; undefined once anything was restored instead. */
  journey: Step[] | undefined = [];
  /** A failed step left it in a state that cannot be named. */
  isSpoiled = false;
  /** Marks count runs and restores, since equal values from two of them share nothing. */
  private readonly families = new Families<number>();
  private generation = 0;

  /** Packages cannot be unloaded, and effects cannot be undone. */
  canReach(state: StateHashes): boolean {
    return (
      !this.isSpoiled &&
      this.isPrefixOf("effects", state) &&
      [...this.held].every(
        ([key, hash]) => !isKind(key, "loaded") || state.values.get(key)?.hash === hash,
      )
    );
  }

  /** Whether what it has run of a chain is how that of `state` begins. */
  isPrefixOf(chain: Chain, state: StateHashes): boolean {
    return this.chains[chain].every((token, index) => token === state.chains[chain][index]?.token);
  }

  pendingLinks(chain: Chain, state: StateHashes): Link[] {
    return state.chains[chain].slice(this.chains[chain].length);
  }

  hasCompiledState(key: Key, state: StateHashes): boolean {
    return this.held.get(key) === state.values.get(key)?.hash;
  }

  /** An equal value will not do if it shares memory that it should not. */
  dropStraySharers(state: StateHashes): void {
    for (const key of this.families.sharers()) {
      const wanted = state.families.familyOf(key);
      if ([...this.families.familyOf(key).keys()].some((identity) => !wanted.has(identity)))
        this.held.set(key, UNKNOWN);
    }
  }

  /** Throws unless a change in place to this variable has reached all that it should. */
  checkSharing(key: Key, state: StateHashes): void {
    const groupFor = (each: Key): string | undefined => {
      const value = state.values.get(each);
      return value && groupOf(value);
    };
    // Values that were saved together are one object wherever they are loaded.
    const apart = state.families
      .relativesOf(key)
      .filter((other) => groupFor(key) === undefined || groupFor(other) !== groupFor(key));
    if (apart.length === 0 && !state.families.isTwofold(key)) return;
    const marks = new Map<string, number>();
    const wanted = [key, ...apart].flatMap((each) =>
      [...state.families.familyOf(each)].map(([identity, maker]) => ({ each, identity, maker })),
    );
    const isIntact = wanted.every(({ each, identity }) => {
      const mark = this.families.familyOf(each).get(identity);
      if (mark === undefined || (marks.get(identity) ?? mark) !== mark) return false;
      return marks.set(identity, mark);
    });
    if (!isIntact) throw new RunsNeeded(wanted.flatMap(({ maker }) => maker ?? []));
  }

  noteRestore(plan: RestorePlan, loaded: string[], state: StateHashes): void {
    // Loading a saved value can load a package that a fresh run has not loaded yet.
    this.noteStrayPackages(loaded);
    const arrived: StepRecord["writes"] = {};
    for (const [key, hash] of plan.held) {
      if (hash === undefined) this.held.delete(key);
      else this.held.set(key, hash);
      arrived[key] = hash === undefined ? null : { hash };
      this.restored.set(key, blobsOfValue(state.values.get(key)));
    }
    this.families.apply(arrived, ++this.generation);
  }

  noteRun(step: Step, { writes }: StepRecord): void {
    for (const [key, value] of entriesOf(writes)) {
      this.restored.delete(key);
      if (!value) this.held.delete(key);
      else if (isRestorable(key) || isKind(key, "loaded", "search", "compiled"))
        this.held.set(key, value.hash);
    }
    for (const chain of CHAINS) {
      const token = tokenOf(writes[keyOf(chain)]);
      if (token) this.chains[chain].push(token);
    }
    this.families.apply(writes, ++this.generation);
    if (step.kind !== "startup") this.journey?.push(step);
  }

  /** What it has run since it was in the state `before` amounts to this record. */
  noteSameAs({ writes }: StepRecord, before: StateHashes): void {
    for (const chain of CHAINS) {
      const token = tokenOf(writes[keyOf(chain)]);
      const { length } = before.chains[chain];
      if (token && this.chains[chain].length > length)
        this.chains[chain].splice(length, Infinity, token);
    }
    const isHeld = (key: Key): boolean => (this.held.get(key) ?? MISSING) !== MISSING;
    for (const [key, value] of entriesOf(writes))
      if (value && (value.isLive || isKind(key, "compiled", "loaded")) && isHeld(key))
        this.held.set(key, value.hash);
  }

  noteFailure(observation: Observation, state: StateHashes): void {
    const { changed, read, loaded, compiled, hasCompiledCode } = observation;
    // What it read may have been changed in place.
    const touched = read.filter((key) => {
      const value = state.values.get(key);
      return value?.isShared || value?.isLive || hasCompiledCode;
    });
    const relatives = touched.flatMap((key) => this.families.relativesOf(key));
    const stateful = [
      ...statefulPackages(observation, state),
      ...compiled.map(({ name }) => keyOf("compiled", name)).filter((key) => this.held.has(key)),
    ];
    for (const key of [...changed, ...touched, ...relatives, ...stateful, keyOf("search")])
      this.held.set(key, UNKNOWN);
    this.noteStrayPackages(loaded.map(({ name }) => name));
    if (stateful.length > 0) this.chains["compiled-steps"].push(UNKNOWN);
    this.chains.node.push(UNKNOWN);
    this.journey = undefined;
  }

  private noteStrayPackages(names: string[]): void {
    for (const name of names)
      if (!KNITTING_PACKAGES.has(name)) this.held.set(keyOf("loaded", name), UNKNOWN);
  }
}
