// The net for inputs that nothing saw: a forced run is compared with what the cache would have served.
import fs from "node:fs";
import { statOf } from "../../server/base/paths";
import type { BlockOutput } from "../kernels/kernel";
import { digestFigure } from "../system/digest";
import { gatherHazards } from "./hazards";
import { setAside } from "./keeping";
import { entriesOf, isKind } from "./keys";
import { hasDiffered } from "./lookup";
import { loadOutput } from "./outputs";
import { allHazardsOf, type StepRecord, type Value } from "./record";
import type { RunContext, Step } from "./step";
import type { Store } from "./store";

/** These differ between any two runs: addresses, whether R has compiled a function, widgets' ids. */
const PASSING_TEXT = /^.*<bytecode: .*\n|\b0x[\da-f]{6,}\b|\bhtmlwidget-[\da-f]+/gim;

/** PNG, and gzip without a time as R writes it. Other binary formats may hold the time. */
const STEADY_FORMATS = /^(89504e47|1f8b080000000000)/;

const LARGEST_COMPARED = 1 << 26;

interface Fresh {
  record: StepRecord;
  output: BlockOutput;
}

/** Gives the fresh record its hazard if the step differs, now or ever. Says whether it does now. */
export function noteDisagreement(
  served: StepRecord | undefined,
  fresh: Fresh,
  step: Step,
  context: RunContext,
): boolean {
  const { record } = fresh;
  const differs = !!served && disagrees(served, fresh, step, context);
  if (differs || hasDiffered(context.store.recordsOf(step.key))) {
    const hazards = gatherHazards([...allHazardsOf(record), { kind: "differed" }]);
    Object.assign(record, record.isKept ? setAside(hazards) : { hazards });
  }
  return differs;
}

/** Only what two runs with the same inputs are sure to give alike is compared. */
function disagrees(served: StepRecord, fresh: Fresh, step: Step, context: RunContext): boolean {
  const { record } = fresh;
  if ([served, record].some((each) => each.isTimed || allHazardsOf(each).length > 0)) return false;
  const shown = loadOutput(served, step, context);
  return (
    (!!shown && digestOutput(shown) !== digestOutput(fresh.output)) ||
    entriesOf(record.writes).some(([key, value]) => {
      const old = served.writes[key];
      return isKind(key, "var") && isPlain(old) && isPlain(value) && old?.hash !== value?.hash;
    }) ||
    Object.entries(record.files).some(([name, blob]) =>
      filesDiffer(served.files[name], blob, context.store),
    )
  );
}

function digestOutput({ markdown, figures }: BlockOutput): string {
  const pictures = figures.map(({ content }) => digestFigure(content));
  return [markdown.replace(PASSING_TEXT, ""), ...pictures].join("\n");
}

/** An environment's bytes depend on what R has compiled and evaluated in it so far. */
function isPlain(value: Value | null | undefined): boolean {
  return !!value?.blob && !value.isShared && !value.isFunction;
}

function filesDiffer(old: string | undefined, fresh: string, store: Store): boolean {
  if (old === undefined || old === fresh) return false;
  const [before, after] = [old, fresh].map((blob) => {
    const file = store.blobFile(blob);
    if ((statOf(file)?.size ?? Infinity) > LARGEST_COMPARED) return undefined;
    const content = fs.readFileSync(file);
    const isSteady = !content.includes(0) || STEADY_FORMATS.test(content.toString("hex", 0, 8));
    return isSteady ? digestFigure(content) : undefined;
  });
  return before !== undefined && after !== undefined && before !== after;
}
