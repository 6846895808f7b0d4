// Which dependencies a run had, besides files and packages.
import path from "node:path";
import { findOption } from "../../server/document/parse";
import { resolvedChunksOf, type Dependencies } from "./dependencies";
import { isKind, keyOf, namesOf, PARAMS, parseKey, type Key, type SingleKind } from "./keys";
import type { Value } from "./record";
import type { FinishedStep } from "./recording";
import * as vocabulary from "./vocabulary";

const single = (...kinds: SingleKind[]): Key[] => kinds.map((kind) => keyOf(kind));

export function stateKeys(
  { observation, conduct, changedInPlace }: FinishedStep,
  writes: Map<Key, Value | null>,
  { world }: Dependencies,
): Key[] {
  const { parameters } = conduct;
  const readsMembers =
    parameters?.length &&
    parameters.every((name) => world.values.has(keyOf("param", name))) &&
    world.values.get(PARAMS)?.writer.kind === "startup" &&
    !writes.has(PARAMS);
  const removed = [...writes].flatMap(([key, value]) => (value ? [] : [parseKey(key).name]));
  return [
    ...observation.read.flatMap((key) =>
      key === PARAMS && readsMembers ? parameters.map((name) => keyOf("param", name)) : key,
    ),
    ...[...observation.lookedUp, ...removed]
      .filter((name) => world.has(name))
      .map((name) => keyOf("exists", name)),
    ...namesOf(changedInPlace, "var").map((name) => keyOf("aliases", name)),
    ...observation.compiled.map(({ name }) => keyOf("compiled", name)),
    ...(observation.readsRandomKind ? single("random-kind") : []),
    ...(conduct.usesNode ? single("node", "node-start") : []),
    ...single("effects", "format"),
  ];
}

/** Where its code came from, and the chunks that `dependson` names. */
export function codeKeys(run: FinishedStep, dependencies: Dependencies): Key[] {
  const { labels, listsLabels } = run.observation;
  const { step, surroundings } = dependencies;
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
    ...resolvedChunksOf(surroundings.notebook, step.block)
      .flatMap(({ chunk }) => dependsOn(findOption(chunk, "dependson"), dependencies))
      .map((label) => keyOf("ran", label)),
  ];
}

function dependsOn(
  option: ReturnType<typeof findOption>,
  { step, surroundings }: Dependencies,
): string[] {
  if (!option || option.value === null) return [];
  const { document, chunks } = surroundings.notebook;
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

function ranAsResolved({ trace }: FinishedStep, { step, surroundings }: Dependencies): boolean {
  const resolved = resolvedChunksOf(surroundings.notebook, step.block);
  const known = new Set(resolved.map(({ code }) => code.map(({ text }) => text).join("\n")));
  return (
    resolved.every(({ codeIsKnown }) => codeIsKnown) &&
    trace.chunks.every(({ code }) => known.has(code))
  );
}

/** The base-R evaluator reads every script for every chunk, though it uses one section. */
export function textsRead(run: FinishedStep, dependencies: Dependencies): [string, string][] {
  const { sections } = dependencies.surroundings.notebook;
  const isCovered = !run.runtime.r?.knitr && ranAsResolved(run, dependencies);
  return [...run.texts].filter(
    ([file]) => !isCovered || !sections.some((section) => section.file === file),
  );
}

/** Names and places count only where they can show, so that renaming and moving cost nothing. */
export function contextKeys(
  { conduct, output, trace }: FinishedStep,
  writes: Map<Key, Value | null>,
  { step, surroundings }: Dependencies,
): Key[] {
  const { hasHooks, usesPackages } = conduct;
  const { root } = surroundings.outside;
  const name = path.basename(surroundings.notebook.document.file);
  const text = output.inlines?.join("\n") ?? output.markdown;
  const written = [...writes.keys()];
  const paths = [...conduct.paths, ...[...writes.values()].flatMap((value) => value?.paths ?? [])];
  const says = (names: ReadonlySet<string>): boolean =>
    [...names].some((word) => conduct.words.has(word));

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
  const isPlainText =
    isChunk &&
    !(usesPackages || hasFigures || hasHooks || says(vocabulary.DEVICE_READERS)) &&
    trace.chunks.every(({ engine }) => engine === "r");
  const showsLabel = hasFigures || hasHooks || text.includes(step.label);
  const showsName = [text.replaceAll(`figure/${name}/`, ""), ...paths].some((part) =>
    part.includes(name),
  );
  const conditions: Partial<Record<SingleKind, boolean>> = {
    target: isStartup ? setsKnitr : !isPlainText,
    label: isChunk && (showsLabel || definesLabels || says(vocabulary.LABEL_READERS)),
    numbering:
      definesLabels ||
      !!trace.restartsNumbering ||
      (!!trace.unnamed && text.includes("unnamed-chunk-")),
    "notebook-name":
      hasHooks ||
      showsName ||
      says(vocabulary.NAME_READERS) ||
      conduct.code.strings.includes("fig.path") ||
      (isStartup && setsKnitr),
    root:
      says(vocabulary.PLACE_READERS) ||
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
