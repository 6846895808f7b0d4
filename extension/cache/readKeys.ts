// Which dependencies a run had, besides files and packages.
import path from "node:path";
import { resolvedChunksOf } from "../../server/document/blockChunks";
import { findOption } from "../../server/document/parse";
import type { Dependencies } from "./dependencies";
import {
  isKind,
  keyOf,
  LIBRARY_SETTING,
  namesOf,
  PARAMS,
  parseKey,
  type Key,
  type SingleKind,
} from "./keys";
import { ambientVariables } from "./hostKeys";
import * as knownFunctions from "./knownFunctions";
import { withoutPlaces } from "./origin";
import type { Usage, Value } from "./record";
import type { StateHashes } from "./stateHashes";
import type { FinishedStep } from "./recording";

const single = (...kinds: SingleKind[]): Key[] => kinds.map((kind) => keyOf(kind));

export function stateKeys(
  { observation, inferred, changedInPlace }: FinishedStep,
  writes: Map<Key, Value | null>,
  { state }: Dependencies,
): Key[] {
  const { parameters } = inferred;
  const readsMembers =
    parameters?.length &&
    parameters.every((name) => state.values.has(keyOf("param", name))) &&
    state.values.get(PARAMS)?.writer.kind === "startup" &&
    !writes.has(PARAMS);
  const removed = [...writes].flatMap(([key, value]) => (value ? [] : [parseKey(key).name]));
  return [
    ...observation.read.flatMap((key) =>
      key === PARAMS && readsMembers ? parameters.map((name) => keyOf("param", name)) : key,
    ),
    ...[...observation.lookedUp, ...removed]
      .filter((name) => state.has(name))
      .map((name) => keyOf("exists", name)),
    ...namesOf(changedInPlace, "var").map((name) => keyOf("aliases", name)),
    ...observation.compiled.map(({ name }) => keyOf("compiled", name)),
    ...(observation.readsRandomKind ? single("random-kind") : []),
    ...(inferred.usesNode ? single("node", "node-start") : []),
    ...single("effects", "format"),
  ];
}

/** Whether those that it asked about were loaded or attached. */
export function askedPackages({ observation }: FinishedStep): Key[] {
  return observation.usage.packages
    .filter((name) => !knownFunctions.DEFAULT_PACKAGES.has(name))
    .filter((name) => !knownFunctions.KNITTING_PACKAGES.has(name))
    .flatMap((name) => [keyOf("loaded", name), keyOf("attached", name)]);
}

/** Which package gives each of its names, and that package's code and data. */
export function providerKeys({ names = [] }: Usage, state: StateHashes): Key[] {
  return names.flatMap((name) => {
    const owner = state.providerOf(name);
    return owner ? [keyOf("provider", name), keyOf("loaded", owner)] : [];
  });
}

/** Where its code came from, and the chunks that `dependson` names. */
export function codeKeys(run: FinishedStep, dependencies: Dependencies): Key[] {
  const { labels, listsLabels } = run.observation;
  const { step, context } = dependencies;
  if (step.block?.kind !== "chunk")
    return listsLabels
      ? single("chunks", "sections")
      : labels.map((label) => keyOf("chunk", label));
  const isPlain = !run.runtime.r?.knitr;
  return [
    keyOf(isPlain ? "resolved-code" : "own-section"),
    ...labels.filter((label) => label !== step.label).map((label) => keyOf("chunk", label)),
    ...(listsLabels || (isPlain && !ranAsResolved(run, dependencies))
      ? single("chunks", "sections", "label")
      : []),
    ...resolvedChunksOf(context.notebook, step.block)
      .flatMap(({ chunk }) => dependsOn(findOption(chunk, "dependson"), dependencies))
      .map((label) => keyOf("ran", label)),
  ];
}

function dependsOn(
  option: ReturnType<typeof findOption>,
  { step, context }: Dependencies,
): string[] {
  if (!option || option.value === null) return [];
  const { document, chunks } = context.notebook;
  const own = document.blocks.flatMap((block) => (block.kind === "chunk" ? [block.label] : []));
  const position = own.indexOf(step.label);
  if (option.value === undefined) return own.slice(0, position);
  // A chunk of a child is cached with the chunk that includes it.
  const including = (label: string): string => {
    const index = chunks.findIndex((chunk) => chunk.label === label);
    return (
      chunks.slice(0, index + 1).findLast((chunk) => chunk.document === document)?.label ?? label
    );
  };
  return [option.value].flat(2).flatMap((item) => {
    if (typeof item === "number") return own[item < 0 ? position + item : item - 1] ?? [];
    return String(item)
      .split(/[;,]/)
      .map((label) => including(label.trim()));
  });
}

function ranAsResolved({ trace }: FinishedStep, { step, context }: Dependencies): boolean {
  const resolved = resolvedChunksOf(context.notebook, step.block);
  const known = new Set(resolved.map(({ code }) => code.map(({ text }) => text).join("\n")));
  return (
    resolved.every(({ codeIsKnown }) => codeIsKnown) &&
    trace.chunks.every(({ code }) => known.has(code))
  );
}

/** The base-R evaluator reads every script for every chunk, though it uses one section. */
export function textsRead(run: FinishedStep, dependencies: Dependencies): [string, string][] {
  const { sections } = dependencies.context.notebook;
  const isCovered = !run.runtime.r?.knitr && ranAsResolved(run, dependencies);
  return [...run.texts].filter(
    ([file]) => !isCovered || !sections.some((section) => section.file === file),
  );
}

/** The home folder counts only where it can show, since colleagues have others. */
export function variableKeys(
  { observation, inferred, output }: FinishedStep,
  writes: Map<Key, Value | null>,
  { context }: Dependencies,
): Key[] {
  const { words, code, paths } = inferred;
  const made = [...writes].flatMap(
    ([key, value]) => (key !== LIBRARY_SETTING && value?.paths) || [],
  );
  const namesHome = (text: string): boolean =>
    withoutPlaces(text, context.disk.root).includes("<home>");
  const showsHome =
    [...knownFunctions.HOME_READERS].some((word) => words.has(word)) ||
    [...code.strings, ...paths].some((text) => /^~[\\/]/.test(text)) ||
    (code.strings.includes("~") && [...words].some((word) => /path|files?$|dir|wd$/i.test(word))) ||
    [output.markdown, ...paths, ...made].some(namesHome);
  const names = [...observation.environment, ...ambientVariables(words)];
  return [...names.filter((name) => name !== "HOME"), ...(showsHome ? ["HOME"] : [])].map((name) =>
    keyOf("env", name),
  );
}

/** Names and places count only where they can show, so that renaming and moving cost nothing. */
export function contextKeys(
  { inferred, output, trace, observation, runtime }: FinishedStep,
  writes: Map<Key, Value | null>,
  usage: Usage,
  { step, context }: Dependencies,
): Key[] {
  const { hasHooks } = inferred;
  const { root } = context.disk;
  const name = path.basename(context.notebook.document.file);
  const text = output.inlines?.join("\n") ?? output.markdown;
  const written = [...writes.keys()];
  const paths = [...inferred.paths, ...[...writes.values()].flatMap((value) => value?.paths ?? [])];
  const says = (names: ReadonlySet<string>): boolean =>
    [...names].some((word) => inferred.words.has(word));

  const isStartup = step.kind === "startup";
  const isChunk = step.block?.kind === "chunk";
  const hasFigures = output.figures.length > 0;
  const setsKnitr = written.some((key) =>
    isKind(key, "opts_chunk", "opts_knit", "opts_hooks", "opts_template", "plain"),
  );
  const definesLabels = written.some(
    (key) =>
      (isKind(key, "code") && parseKey(key).name.startsWith("unnamed-")) ||
      key === keyOf("code", step.label),
  );
  const servesAnyFormat =
    isChunk &&
    !usage.draws &&
    // Only real knitr tells when it is asked.
    (!!runtime.r?.knitr || !inferred.usesPackages) &&
    !observation.usage.format.includes("target") &&
    !observation.usage.options.includes("htmltools.preserve.raw") &&
    // Only the statements of a chunk are watched, and a format locks the parameters.
    resolvedChunksOf(context.notebook, step.block).every(({ chunk }) =>
      chunk.options.every(({ value }) => value !== undefined),
    ) &&
    !writes.has(PARAMS);
  const showsLabel = hasFigures || hasHooks || text.includes(step.label);
  const showsName = [text.replaceAll(`figure/${name}/`, ""), ...paths].some((part) =>
    part.includes(name),
  );
  const conditions: Partial<Record<SingleKind, boolean>> = {
    target: isStartup ? setsKnitr : !servesAnyFormat,
    label: isChunk && (showsLabel || definesLabels || says(knownFunctions.LABEL_READERS)),
    numbering:
      definesLabels ||
      !!trace.restartsNumbering ||
      (!!trace.unnamed && text.includes("unnamed-chunk-")),
    "notebook-name":
      hasHooks ||
      showsName ||
      says(knownFunctions.NAME_READERS) ||
      inferred.code.strings.includes("fig.path") ||
      (isStartup && setsKnitr),
    root:
      says(knownFunctions.PLACE_READERS) ||
      [text, ...paths].some(
        (part) => part.includes(root) || part.includes(root.replaceAll("\\", "/")),
      ),
    prose: step.block?.kind === "prose" && !output.inlines,
    node: step.kind === "sessionInfo",
  };
  return Object.entries(conditions).flatMap(([kind, holds]) =>
    holds ? keyOf(kind as SingleKind) : [],
  );
}
