// Follows, through a notebook, what could turn out otherwise if some steps were run.
import { FILE_KINDS } from "../cache/outside";
import { splitKey, type StepRecord } from "../cache/record";
import type { Step } from "../cache/step";
import { NAME_BUILDERS, PACKAGE_REACHERS, PURE_CALLS } from "../cache/vocabulary";
import { wordsOf } from "../cache/words";
import type { World } from "../cache/world";

const EVERYTHING = "*";
const ANY_FILE = "*files";
const ANY_NEW_NAME = "*names";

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
        ? [`file:${name}`, ANY_FILE]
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
    this.add([...open, ...reach, ...unmade.map((name) => `var:${name}`)], step, sources);
  }

  /** Passes a step whose record no longer holds, guessing generously at what a run would change. */
  passChanged(
    step: Step,
    previous: StepRecord | undefined,
    sources: Set<Step>,
    world: World,
  ): void {
    const { calls, assigned, names } = wordsOf(step.code);
    const isOtherEngine = step.block?.kind === "chunk" && step.block.engine !== "r";
    const known = new Set(previous?.words);
    const written = Object.keys(previous?.writes ?? {});
    const isUnbounded =
      calls.some((name) => !known.has(name) && (!PURE_CALLS.has(name) || world.has(name))) ||
      [...names, ...known].some(
        (name) =>
          NAME_BUILDERS.has(name) ||
          (PACKAGE_REACHERS.has(name) && !/^(readRDS|data|methods)$/.test(name)) ||
          /^(assign|list2env|options|Sys.setenv|opts_\w+|knit_\w+|read_chunk)$/.test(name),
      ) ||
      written.some((key) => !/^(var:|node$|state\/|loaded:)/.test(key)) ||
      assigned.some(
        (name) => !world.has(name) && !written.includes(`var:${name}`) && name.includes(".", 1),
      );
    const callsChanged = names.some(
      (name) => world.values.get(`var:${name}`)?.isFunction && this.byKey.has(`var:${name}`),
    );
    const isNew = (name: string): boolean =>
      !written.includes(`var:${name}`) || !assigned.includes(name);
    const appearing = [...assigned, ...(previous?.assigned ?? [])].filter(isNew);
    this.add(
      [
        ...written,
        ...Object.keys(previous?.files ?? {}).map((name) => `file:${name}`),
        ...assigned.map((name) => `var:${name}`),
        ...appearing.map((name) => `exists:${name}`),
        ...(appearing.length > 0 ? [ANY_NEW_NAME] : []),
        ...(callsChanged ? ["var:.Random.seed"] : []),
        ...(isOtherEngine ? ["node", ANY_FILE] : previous?.unseen?.reach ? [ANY_FILE] : []),
        ...(isUnbounded ? [EVERYTHING] : []),
        `ran:${step.label}`,
      ],
      step,
      sources,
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
