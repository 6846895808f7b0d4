// Follows, through a notebook, what could turn out otherwise if some steps were run.
import path from "node:path";
import { FILE_KINDS } from "../cache/outside";
import { splitKey, type StepRecord } from "../cache/record";
import type { Step } from "../cache/step";
import { wordsOf } from "../cache/words";
import type { World } from "../cache/world";
import { ANY_FILE, ANY_NEW_NAME, EVERYTHING, guessReach } from "./reach";

export interface Doubt {
  /** The dependency in doubt; undefined where it could be any. */
  key?: string;
  /** The step that last wrote it. */
  through: Step;
  /** The steps that would have to run to settle it. */
  sources: Set<Step>;
}

export class Doubts {
  private readonly byKey = new Map<string, Omit<Doubt, "key">>();

  /** The doubts about what a record read. */
  about(record: Pick<StepRecord, "reads" | "absent" | "seesAllNames">): Doubt[] {
    if (this.byKey.size === 0) return [];
    const keys = [...Object.keys(record.reads), ...record.absent.map((name) => `exists:${name}`)];
    const found = keys.flatMap((key) => {
      const [kind, name] = splitKey(key);
      const aliases = FILE_KINDS.has(kind)
        ? [
            `file:${name}`,
            ANY_FILE,
            ...[...this.byKey.keys()].filter((file) => isListedBy(key, file)),
          ]
        : kind === "param"
          ? ["var:params"]
          : [];
      return [key, ...aliases].flatMap((alias) => this.find(alias, key));
    });
    return [
      ...found,
      ...(record.seesAllNames ? this.find(ANY_NEW_NAME) : []),
      ...this.find(EVERYTHING),
    ];
  }

  /** The doubts about what a step will probably read when it runs. */
  foresee(step: Step, previous: StepRecord | undefined, world: World): Doubt[] {
    if (this.byKey.size === 0) return [];
    const names = new Set(wordsOf(step.code).names);
    // A set visits what is added on the way, which follows functions to the names in them.
    for (const name of names)
      for (const inner of world.values.get(`var:${name}`)?.symbols ?? []) names.add(inner);
    const isNode = step.block?.kind === "chunk" && step.block.engine === "node";
    const keys = [
      ...[...names].map((name) => `var:${name}`),
      ...world.ambientKeys({ seesAllNames: false, usesPackages: true }),
      ...(isNode ? ["node"] : []),
    ];
    const reads = { ...previous?.reads, ...Object.fromEntries(keys.map((key) => [key, ""])) };
    return this.about({ reads, absent: [], seesAllNames: false });
  }

  /** Passes a step. `sources` are the steps, perhaps itself, on which its results hang. */
  pass(step: Step, record: StepRecord, sources: Set<Step>, world: World): void {
    const written = [
      ...Object.keys(record.writes),
      ...Object.keys(record.files).map((name) => `file:${name}`),
      `ran:${step.label}`,
    ];
    if (sources.size === 0) {
      for (const key of written) this.byKey.delete(key);
      return;
    }
    // `cache=FALSE` on a set-up chunk should not cast doubt on all that follows.
    const isByRequest = record.unseen?.isByRequest && sources.size === 1 && sources.has(step);
    const open = written.filter((key) =>
      isByRequest ? /^(var|file):/.test(key) : !/^(loaded:|attached:|search$|libraries$)/.test(key),
    );
    const reach = { files: [ANY_FILE], everything: [EVERYTHING], none: [] }[
      record.unseen?.reach ?? "none"
    ];
    const unmade = record.assigned.filter(
      (name) => !(`var:${name}` in record.writes) && world.has(name),
    );
    // With other inputs it may take a branch that draws, writes a file or changes a reference.
    const untaken =
      !isByRequest && step.code.some((code) => /\b(if|while|switch)\s*\(/.test(code))
        ? this.reachOf(step, record, world).filter(
            (key) => key !== EVERYTHING && !written.includes(key),
          )
        : [];
    this.add(
      [...open, ...reach, ...untaken, ...unmade.map((name) => `var:${name}`)],
      step,
      sources,
    );
  }

  /** Passes a step whose record no longer holds, guessing generously at what a run would change. */
  passChanged(
    step: Step,
    previous: StepRecord | undefined,
    sources: Set<Step>,
    world: World,
  ): void {
    this.add(this.reachOf(step, previous, world), step, sources);
  }

  reachOf(step: Step, previous: StepRecord | undefined, world: World): string[] {
    return guessReach(
      step,
      previous,
      world,
      (name) => this.byKey.get(`var:${name}`)?.sources ?? [],
    );
  }

  /** Every step that some doubt hangs on. */
  all(): Set<Step> {
    return new Set([...this.byKey.values()].flatMap(({ sources }) => [...sources]));
  }

  private add(keys: string[], through: Step, sources: Set<Step>): void {
    for (const key of keys) {
      const earlier = this.byKey.get(key)?.sources ?? [];
      this.byKey.set(key, { through, sources: new Set([...earlier, ...sources]) });
    }
  }

  private find(alias: string, key?: string): Doubt[] {
    const doubt = this.byKey.get(alias);
    return doubt ? [{ ...doubt, key }] : [];
  }
}

export function sourcesOf(doubts: Doubt[]): Set<Step> {
  return new Set(doubts.flatMap(({ sources }) => [...sources]));
}

/** Whether `key` is a listing of a folder that may hold the file of `fileKey`. */
export function isListedBy(key: string, fileKey: string): boolean {
  const [kind, name] = splitKey(key);
  if ((kind !== "list" && kind !== "tree") || !fileKey.startsWith("file:")) return false;
  const folder = kind === "list" ? (JSON.parse(name) as [string])[0] : name;
  return folder === "." || path.isAbsolute(folder) || fileKey.startsWith(`file:${folder}/`);
}
