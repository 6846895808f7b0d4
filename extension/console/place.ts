// A place in a notebook, and the results above it that a console there holds.
import path from "node:path";
import type { Block } from "../../server/document/model";
import { describeStep, type ConsoleState, type Step } from "../cache";
import { digestWrites, type StepRecord } from "../cache/record";
import { matchBlocks } from "../run/matchBlocks";
import { isCurrent } from "../run/results";
import type { NotebookSession } from "../run/session";
import { digest } from "../system/digest";

export interface Holding {
  runs: { step: Step; record: StepRecord }[];
  /** The steps whose results are not what a fresh run would give. */
  failed: Step[];
  stale: Step[];
  notRun: Step[];
  /** Changes when any of this does. */
  signature: string;
}

export class Place {
  private blocks: Block[];

  /** Just after `block`, or just before it. Without one, it is the notebook's end. */
  constructor(
    readonly session: NotebookSession,
    private block?: Block,
    private readonly isBefore = false,
  ) {
    this.blocks = session.notebook.document.blocks;
  }

  /** The last line above it, through any edits since. */
  get line(): number {
    const { blocks } = this.session.notebook.document;
    if (this.block && blocks !== this.blocks) {
      const above = this.blocks.slice(0, this.blocks.indexOf(this.block) + 1);
      const matches = matchBlocks(this.blocks, blocks);
      this.block =
        blocks.findLast((block) => above.includes(matches.get(block) as Block)) ?? blocks[0];
    }
    this.blocks = blocks;
    if (!this.block) return Infinity;
    return this.isBefore ? this.block.startLine - 1 : this.block.endLine;
  }

  /** "a.Rmd, after chunk fit" */
  describe(): string {
    const { line, block, isBefore } = this;
    const name = path.basename(this.session.notebook.document.file);
    if (!block) return `${name}, at its end`;
    if (block.kind === "prose") return `${name}, at line ${line}`;
    return `${name}, ${isBefore ? "before" : "after"} chunk ${block.label}`;
  }

  /** Below a failure, only what does not depend on it is held. */
  holding(): Holding {
    const { line, session } = this;
    const holding: Holding = { runs: [], failed: [], stale: [], notRun: [], signature: "" };
    for (const { block, error } of session.views()) {
      const known = block.endLine <= line ? session.chunkStateOf(block) : undefined;
      if (!known) continue;
      const { step, record, state } = known;
      const isHeld = !error && record && (isCurrent(state) || holding.failed.length === 0);
      if (error) holding.failed.push(step);
      else if (!isHeld) holding.notRun.push(step);
      else if (!isCurrent(state)) holding.stale.push(step);
      if (isHeld) holding.runs.push({ step, record });
    }
    const { runs, failed, stale, notRun } = holding;
    holding.signature = digest(
      runs.map(({ record }) => digestWrites(record)),
      [...failed, ...stale, ...notRun].map(({ key }) => key),
    );
    return holding;
  }
}

/** A line on where it is, and one for each way in which it falls short of that. */
export function describeState(
  place: Place,
  holding: Holding,
  { passed, lacking }: ConsoleState,
): string[] {
  const { failed, stale, notRun } = holding;
  return [
    `The state of ${place.describe()}. Nothing here changes a result.`,
    failed.length > 0 && `Failed, and left out: ${listSteps(failed)}.`,
    stale.length > 0 && `Stale, and as last run: ${listSteps(stale)}.`,
    notRun.length > 0 && `Not run, and left out: ${listSteps(notRun)}.`,
    passed.length > 0 &&
      `Not repeated here, so its classes or connections are missing: ${listSteps(passed)}.`,
    lacking.length > 0 && `Missing, since each holds a pointer: ${lacking.join(", ")}.`,
  ].filter((note) => typeof note === "string");
}

/** "chunk a, chunk b and 3 more" */
function listSteps(steps: Step[]): string {
  const more = steps.length > 3 ? ` and ${steps.length - 3} more` : "";
  return steps.slice(0, 3).map(describeStep).join(", ") + more;
}
