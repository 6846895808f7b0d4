import path from "node:path";
import { rUserFolder } from "../base/rUserFolder";
import { activeOption, placeOfChunk } from "./chunkCode";
import type { Certainty, KnitState } from "./knitState";
import type { Chunk, Document } from "./model";

/** Stores a chunk's code as knitr does on reading its document, and returns its label. */
export function defineChunk(
  state: KnitState,
  document: Document,
  chunk: Chunk,
  reached: Certainty,
): string {
  const { labels } = state;
  let label = chunk.labelSpan ? chunk.label : labels.nextUnnamed();
  const hasCode = chunk.code[0] ?? activeOption(chunk, "file") ?? activeOption(chunk, "code");
  if (!hasCode) return label;
  const place = placeOfChunk(document, chunk);
  const earlier = labels.get(label);
  if (earlier && (state.allowsDuplicateLabels || profileAllowsDuplicates(state))) {
    label = labels.nextUnnamed(label);
  } else if (earlier) {
    // Of two children that may not both be knitted, neither need be wrong.
    const isSure = earlier.isKnown && reached === "sure";
    const message = `The label '${label}' is already used at ${state.describe(earlier.place)}`;
    state.report(place, state.severityFor(isSure ? "sure" : "maybe"), "duplicate-label", message);
  }
  labels.set(label, { code: chunk.code, place, isKnown: reached === "sure" });
  return label;
}

function profileAllowsDuplicates({ notebook: { project }, files }: KnitState): boolean {
  return [project.knitDirectory, project.root, project.sourceDirectory, rUserFolder()].some(
    (folder) => files.read(path.join(folder, ".Rprofile"))?.includes("knitr.duplicate.label"),
  );
}

/** After the whole knit, since `dependson` may look ahead. knitr itself lets all of these pass. */
export function reportUnknownLabels(state: KnitState): void {
  const { notebook, labels } = state;
  const chunks = new Map(notebook.chunks.map((resolved) => [resolved.label, resolved]));
  for (const use of notebook.labelUses) {
    if (use.target) continue;
    const later = labels.get(use.label)?.place;
    const empty = chunks.get(use.label);
    if (use.kind === "dependson") {
      use.target = later ?? (empty && placeOfChunk(empty.document, empty.chunk));
      if (use.target) continue;
    }
    // Without scripts to draw on, an empty chunk is just empty.
    if (!labels.isComplete || (use.kind === "chunk" && notebook.sections.length === 0)) continue;
    const nearest = later ? undefined : labels.nearest(use.label);
    const message = later
      ? `The code of '${use.label}' (${state.describe(later)}) is only read further down`
      : `No code has the label '${use.label}'${nearest ? `. Did you mean '${nearest}'?` : ""}`;
    state.report(use, "warning", "unknown-label", message);
  }
}
