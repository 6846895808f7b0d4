// How an output format enters the cache. Each step depends only on the aspects that can reach it,
// so that formats share results, and a new theme runs nothing.
import { digest } from "../system/digest";
import { entriesOf, isKind, keyOf, type Key } from "./keys";
import type { StepRecord } from "./record";
import type { FinishedStep } from "./recording";

/** See `take_format_options` in r/formats/enter.R. Each is R code, and null where there is none. */
export interface FormatFacts {
  /** Those that can change any chunk's text. */
  hooks?: string | null;
  plotHooks?: string | null;
  /** What pandoc is to write, and the options for figures. */
  target?: string | null;
  arguments?: string | null;
  dfPrint?: string | null;
  /** The package without which the format could not be made. */
  missing?: string | null;
}

export type FormatAspect = "target" | "arguments" | "df_print" | "metadata";

export const aspectKey = (aspect: FormatAspect): Key => keyOf("render", aspect);

/** Adds the aspects to the record of R's start. Gives what every step must depend on, if anything. */
export function recordFormat(record: StepRecord, facts: FormatFacts): string[] {
  const { writes } = record;
  const { hooks, plotHooks, target, dfPrint } = facts;
  if (!target) return [];
  // A function's text shows neither its package's code nor the settings that it has kept.
  const loaded = entriesOf(writes).filter(([key]) => isKind(key, "loaded"));
  const origin = digest(record.key, loaded.map(([key, value]) => [key, value?.hash]).sort());
  const rmarkdown = writes[keyOf("loaded", "rmarkdown")];
  const printing = dfPrint && digest(dfPrint, rmarkdown?.hash);
  writes[aspectKey("target")] = { hash: digest(target, printing, plotHooks && origin) };
  writes[aspectKey("arguments")] = { hash: digest(facts.arguments) };
  if (printing) writes[aspectKey("df_print")] = { hash: printing };
  // Its method for data frames does what `df_print` says, and that has a key of its own.
  const methods = rmarkdown?.reach?.methods;
  if (methods?.base) methods.base = methods.base.filter((name) => name !== "default");
  return hooks ? [hooks, origin] : [];
}

/** The aspects other than the target. */
export function aspectsRead({ observation, inferred }: FinishedStep): Key[] {
  const asked = observation.usage.format.filter((aspect) => aspect !== "target");
  // A copy that `library()` has just made of it is not watched.
  const mayReadCopy = inferred.words.has("metadata") && "package:rmarkdown" in observation.exports;
  const mayPrint = inferred.words.has("knit_print");
  return [
    ...asked.map(aspectKey),
    ...(mayReadCopy ? [aspectKey("metadata")] : []),
    ...(mayPrint ? [aspectKey("df_print")] : []),
  ];
}
