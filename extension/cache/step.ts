import { resolvedChunksOf } from "../../server/document/blockChunks";
import type { Block, Notebook } from "../../server/document/model";
import type { KernelSettings } from "../kernels/kernel";
import type { DiskInputs } from "./diskInputs";
import type { Store } from "./store";

/** The unit of caching: R's start, a chunk, the inline code of a prose block, or a closing task. */
export interface Step {
  kind: "startup" | "block" | "assemble" | "keep" | "sessionInfo" | "finish";
  /** Names its code and options, without its label. */
  key: string;
  /** Unique within the notebook. */
  label: string;
  block?: Block;
  /** Its R code, as far as that is known without running. */
  code: string[];
  /** The prose blocks above that have no code, and so are no steps. */
  plainProseAbove: number;
  /** Why no record will do. */
  mustRun?: string;
}

/** What holds for every step of one version of a notebook. */
export interface RunContext {
  notebook: Notebook;
  settings: KernelSettings;
  store: Store;
  disk: DiskInputs;
}

export function describeStep({ kind, block, label }: Step): string {
  if (kind === "startup") return "the notebook's set-up";
  if (block?.kind === "prose") return `the inline code at line ${block.inlines[0]?.line}`;
  // knitr's name for it is nowhere in the text.
  return block && !block.labelSpan ? `the chunk at line ${block.startLine}` : describeChunk(label);
}

export function describeChunk(label: string): string {
  return `chunk "${label}"`;
}

/** Where the step's code runs. */
export function directoryOf({ block }: Step, notebook: Notebook): string {
  return resolvedChunksOf(notebook, block)[0]?.directory ?? notebook.project.knitDirectory;
}
