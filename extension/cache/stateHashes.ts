import { digest } from "../system/digest";
import { Families } from "./families";
import { isRepeatable } from "./hazards";
import {
  entriesOf,
  isKind,
  isRestorable,
  keyOf,
  keysOf,
  LIBRARY_SETTING,
  parseKey,
  type Key,
} from "./keys";
import { digestWrites, type StepRecord, type Value } from "./record";
import type { Step } from "./step";
import { loadedIn, Relevance } from "./usage";

export interface Held extends Value {
  writer: Step;
  /** Rises with each step. */
  order: number;
  /** For a value with a pointer, the steps that made it and have used it, and so may have changed it. */
  makers?: Step[];
}

/** A step whose work cannot be restored, only repeated. */
export interface Link {
  step: Step;
  /** Names the chain up to and including it. */
  token: string;
  record: StepRecord;
  before: StateHashes;
}

/** Those of R itself, of the JavaScript session, and of the state in packages' compiled code. */
export const CHAINS = ["effects", "node", "compiled-steps"] as const;
export type Chain = (typeof CHAINS)[number];

export function tokenOf(link: Value | null | undefined): string | undefined {
  return link?.token ?? link?.hash;
}

/** The state that a fresh run would have between two steps, as hashes. R need not be running. */
export class StateHashes {
  values = new Map<Key, Held>();
  chains: Record<Chain, Link[]> = { effects: [], node: [], "compiled-steps": [] };
  /** Marked with the step that must run to share the memory again; a value alone needs none. */
  families = new Families<Step | undefined>();
  /** The `unnamed-chunk-N` labels that steps have used up. */
  unnamed = 0;
  /** All but plain variables and code, so that a step need not go through every chunk above. */
  ambient = new Map<Key, Value>();
  private order = 0;
  private provided?: Map<string, string>;

  apply(step: Step, record: StepRecord): void {
    const linked = CHAINS.filter((chain) => record.writes[keyOf(chain)]);
    const before = linked.length > 0 ? this.copy() : this;
    for (const chain of linked) {
      const token = tokenOf(record.writes[keyOf(chain)]) as string;
      this.chains[chain] = [...this.chains[chain], { step, token, record, before }];
    }
    const order = ++this.order;
    const makers = Object.values(record.writes).some((value) => value?.isPointer)
      ? [...this.makersOf(keysOf(record.reads)).add(step)]
      : undefined;
    for (const [key, value] of entriesOf(record.writes)) {
      if (value)
        this.values.set(key, { ...value, writer: step, order, ...(value.isPointer && { makers }) });
      else this.values.delete(key);
      const mayBeAmbient =
        value?.isPervasive || value?.masksData || !isKind(key, "var", "ran", "code", "source");
      if (value && mayBeAmbient) this.ambient.set(key, value);
      else this.ambient.delete(key);
    }
    const isSharing = Object.values(record.writes).some((value) => value?.shares);
    this.families.apply(record.writes, isSharing ? step : undefined);
    if (record.writes[keyOf("search")]) this.provided = undefined;
    this.unnamed += record.unnamed;
  }

  /** Applies a record, and notes it for the chunks that name the step in `dependson`. */
  advance(step: Step, record: StepRecord): void {
    const hash = isRepeatable(record.hazards)
      ? digest(record.key, record.reads, digestWrites(record))
      : digest(record.run.at);
    const writes = { ...record.writes, [keyOf("ran", step.label)]: { hash } };
    this.apply(step, { ...record, writes });
  }

  copy(): StateHashes {
    const { values, ambient, chains, families } = this;
    return Object.assign(new StateHashes(), this, {
      values: new Map(values),
      ambient: new Map(ambient),
      chains: { ...chains },
      families: families.copy(),
    });
  }

  makersOf(keys: Key[]): Set<Step> {
    return new Set(keys.flatMap((key) => this.values.get(key)?.makers ?? []));
  }

  has(name: string): boolean {
    return this.values.has(keyOf("var", name));
  }

  /** The attached package, other than R's default ones, that gives this name. */
  providerOf(name: string): string | undefined {
    this.provided ??= new Map(
      (this.values.get(keyOf("search"))?.entries ?? []).toReversed().flatMap((entry) => {
        const owner = entry.replace(/^package:/, "");
        const names = this.values.get(keyOf("attached", owner))?.entries ?? [];
        return names.map((given) => [given, owner] as const);
      }),
    );
    return this.provided.get(name);
  }

  /** What a step depends on without being seen to read it. */
  ambientKeys(step: Pick<StepRecord, "seesAllNames" | "usesPackages" | "usage">): Key[] {
    const { seesAllNames, usesPackages, usage } = step;
    const relevance = usage && new Relevance(usage, loadedIn(this.values));
    const isExact = !!usage?.packages;
    const keys = [];
    for (const [key, { isPervasive, masksData }] of seesAllNames ? this.values : this.ambient) {
      const dependency = parseKey(key);
      const { kind, name } = dependency;
      if (kind === "var") {
        if (seesAllNames || isPervasive || (masksData && usesPackages))
          keys.push(keyOf("exists", name));
      } else if (kind === "loaded") {
        if (isExact ? relevance?.bears(key) : usesPackages || isPervasive) keys.push(key);
      } else if (kind === "search" || kind === "libraries") {
        if (usesPackages && !(isExact && kind === "search")) keys.push(key);
      } else if (dependency.kind === "state") {
        const isKnitrs = dependency.owner === "knitr";
        if (isExact && !isKnitrs ? relevance?.bears(key) : usesPackages) keys.push(key);
      } else if (kind === "startup" || kind === "effects") {
        keys.push(key);
      } else if (isRestorable(key) && kind !== "code" && key !== LIBRARY_SETTING) {
        if (relevance?.bears(key) ?? true) keys.push(key);
      }
    }
    // Any other name that nothing gave was found elsewhere, as a column is, or the step would have failed.
    for (const name of usage?.names ?? []) {
      const owner = this.providerOf(name);
      const hidesOne = owner && this.values.get(keyOf("attached", owner))?.masks?.includes(name);
      if (hidesOne || (owner && usage?.probed?.includes(name))) keys.push(keyOf("provider", name));
    }
    return keys;
  }
}
