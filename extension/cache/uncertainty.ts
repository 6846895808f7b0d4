// Follows, through a notebook, what could turn out otherwise if some steps were run.
import path from "node:path";
import { identifiersOf } from "../../server/analysis/identifiers";
import { isCompanion } from "./companions";
import { isRepeatable, widestChange } from "./hazards";
import {
  isAboutPath,
  isKind,
  keyOf,
  keysOf,
  namesOf,
  PARAMS,
  parseKey,
  type Dependency,
  type Key,
} from "./keys";
import { isInstalled } from "./packagePlace";
import {
  ANY_FILE,
  ANY_NEW_NAME,
  EVERYTHING,
  predictWrites,
  type PossibleWrite,
} from "./predictWrites";
import type { StepRecord } from "./record";
import type { StateHashes } from "./stateHashes";
import type { Step } from "./step";

export interface Doubt {
  /** The dependency in doubt; undefined where it could be any. */
  key?: Key;
  /** The step that last wrote it. */
  through: Step;
  /** The steps that would have to run to settle it. */
  sources: Set<Step>;
}

export class Uncertainty {
  private readonly byKey = new Map<PossibleWrite, Omit<Doubt, "key">>();

  constructor(private readonly state: StateHashes) {}

  /** The doubts about what a record read. */
  about(step: Step, record: Pick<StepRecord, "reads" | "absent" | "seesAllNames">): Doubt[] {
    if (this.byKey.size === 0) return [];
    const keys = [...keysOf(record.reads), ...record.absent.map((name) => keyOf("exists", name))];
    const files = namesOf(
      [...this.byKey.keys()].filter((key) => typeof key === "string"),
      "file",
    );
    const found = keys.flatMap((key) => {
      const dependency = parseKey(key);
      const aliases: PossibleWrite[] = isAboutPath(dependency)
        ? [
            ...[dependency.name, ...files.filter((file) => isListedBy(key, file))].map((name) =>
              keyOf("file", name),
            ),
            // A program above is taken not to install packages.
            ...(this.byKey.has(ANY_FILE) && !isInstalled(dependency.name, this.state)
              ? ([ANY_FILE] as const)
              : []),
          ]
        : writtenAs(dependency, step);
      return [key, ...aliases].flatMap((alias) => this.find(alias, key));
    });
    return [
      ...found,
      ...(record.seesAllNames ? this.find(ANY_NEW_NAME) : []),
      ...this.find(EVERYTHING),
    ];
  }

  /** The doubts about what a step will probably read when it runs. */
  foresee(step: Step, previous: StepRecord | undefined): Doubt[] {
    if (this.byKey.size === 0) return [];
    const { state } = this;
    const names = new Set(identifiersOf(step.code).names);
    // A set visits what is added on the way, which follows functions to the names in them.
    for (const name of names)
      for (const inner of state.values.get(keyOf("var", name))?.symbols ?? []) names.add(inner);
    const isNode = step.block?.kind === "chunk" && step.block.engine === "node";
    const keys = [
      ...[...names].map((name) => keyOf("var", name)),
      ...state.ambientKeys({ seesAllNames: false, usesPackages: true }),
      ...(isNode ? [keyOf("node")] : []),
      keyOf("own-section"),
    ];
    const reads = { ...previous?.reads, ...Object.fromEntries(keys.map((key) => [key, ""])) };
    return this.about(step, { reads, absent: [], seesAllNames: false });
  }

  /** Passes a step. `sources` are the steps, perhaps itself, on which its results hang. */
  pass(step: Step, record: StepRecord, sources: Set<Step>): void {
    const written: PossibleWrite[] = [
      // Its link in the chain changes nothing for a step that uses no such code.
      ...keysOf(record.writes).filter(
        (key) => !isKind(key, "effects") || record.writes[key]?.hash !== record.reads[key],
      ),
      ...Object.keys(record.files).map((name) => keyOf("file", name)),
      keyOf("ran", step.label),
    ];
    if (sources.size === 0) {
      for (const key of written) this.byKey.delete(key);
      return;
    }
    // `cache=FALSE` on a set-up chunk should not cast doubt on all that follows.
    const isByRequest =
      record.hazards && isRepeatable(record.hazards) && sources.size === 1 && sources.has(step);
    const open = written
      .filter((key) => typeof key === "string")
      .filter((key) =>
        isByRequest
          ? isKind(key, "var", "file")
          : !isKind(key, "loaded", "attached", "search", "libraries"),
      );
    const changes = ({ files: [ANY_FILE], everything: [EVERYTHING], none: [] } as const)[
      widestChange(record.hazards) ?? "none"
    ];
    const unmade = record.assigned.filter(
      (name) => !(keyOf("var", name) in record.writes) && this.state.has(name),
    );
    // With other inputs it may take a branch that draws, writes a file or changes a reference.
    const untaken =
      !isByRequest && identifiersOf(step.code).constructs.includes("branch")
        ? this.predict(step, record).filter((key) => key !== EVERYTHING && !written.includes(key))
        : [];
    this.add(
      [...open, ...changes, ...untaken, ...unmade.map((name) => keyOf("var", name))],
      step,
      sources,
    );
  }

  /** Passes a step whose record no longer holds, guessing generously at what a run would change. */
  passChanged(step: Step, previous: StepRecord | undefined, sources: Set<Step>): void {
    this.add(this.predict(step, previous), step, sources);
  }

  /** Passes a step of which it is known what a run would change. */
  passKnown(step: Step, changes: Key[]): void {
    this.add(changes, step, new Set([step]));
  }

  /** Whether all that the step can change is in R's state, and known. */
  isContained(step: Step, record: StepRecord | undefined): boolean {
    const leavesMore =
      record?.hazards ||
      record?.setAside ||
      record?.writes[keyOf("node")] ||
      record?.writes[keyOf("compiled-steps")] ||
      Object.keys(record?.files ?? {})[0];
    return !leavesMore && !step.mustRun && !this.predict(step, record).includes(EVERYTHING);
  }

  private predict(step: Step, previous: StepRecord | undefined): PossibleWrite[] {
    return predictWrites(
      step,
      previous,
      this.state,
      (name) => this.byKey.get(keyOf("var", name))?.sources ?? [],
    );
  }

  /** Every step that some doubt hangs on. */
  all(): Set<Step> {
    return new Set([...this.byKey.values()].flatMap(({ sources }) => [...sources]));
  }

  private add(keys: PossibleWrite[], through: Step, sources: Set<Step>): void {
    for (const key of keys) {
      const earlier = this.byKey.get(key)?.sources ?? [];
      this.byKey.set(key, { through, sources: new Set([...earlier, ...sources]) });
    }
  }

  private find(alias: PossibleWrite, key?: Key): Doubt[] {
    const doubt = this.byKey.get(alias);
    return doubt ? [{ ...doubt, key }] : [];
  }
}

/** The keys under which a step above changes this dependency. */
function writtenAs({ kind, name }: Dependency, step: Step): Key[] {
  if (kind === "param") return [PARAMS];
  if (kind === "own-section") return [keyOf("code", step.label)];
  if (kind === "chunk") return [keyOf("code", name)];
  return kind === "provider" ? [keyOf("search")] : [];
}

export function sourcesOf(doubts: Doubt[]): Set<Step> {
  return new Set(doubts.flatMap(({ sources }) => [...sources]));
}

/** Whether `key` is a listing of a folder that may hold the file. */
export function isListedBy(key: Key, file: string): boolean {
  const dependency = parseKey(key);
  const { name: folder } = dependency;
  const stem = dependency.kind === "list" ? dependency.rule.stem : undefined;
  if (stem !== undefined)
    return path.dirname(file) === folder && isCompanion(path.basename(file), stem);
  return (
    isKind(key, "list", "tree") &&
    (folder === "." || path.isAbsolute(folder) || file.startsWith(`${folder}/`))
  );
}
