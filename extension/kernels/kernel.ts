import { UserError } from "../../server/base/errors";
import type { Block, FileSource, Notebook } from "../../server/document/model";
import type { FormatChoice } from "./formats/request";
import type { HtmlDependency, OutputItem } from "./items";
import type { RConnection, RValue, Terminal } from "./rConnection";

/** Knits one notebook, a block at a time, in processes that keep their state between blocks. */
export interface Kernel {
  /** Takes the notebook's current text. Runs nothing, and keeps the workspace. */
  load(notebook: Notebook): Promise<void>;
  /** Finishes the set-up that the first block would otherwise cause, and gives the R in use. */
  start(): Promise<RConnection | undefined>;
  /** The first block that knitr would refuse before it ran anything. */
  firstUnreadable?(): UserError | undefined;
  /** Knits a block of the loaded notebook. Rejects with a located UserError if its code fails. */
  run(
    block: Block,
    onText?: TextListener,
    numbering?: Numbering,
    plan?: StatementPlan,
  ): Promise<BlockOutput>;
  /** Joins the blocks' Markdown into the file that `knitr::knit` would write. */
  assemble(markdown: string[]): Promise<string>;
  /** Runs knitr's `after.knit` hook: the last thing in a build, even in one that failed. */
  finish?(): Promise<void>;
  /** What runs the code. Does not start R for a notebook that needs none. */
  runtime(): Promise<Runtime>;
  /** The printed result of the project's `sessioninfo` code, and Node's version if it was used. */
  sessionInfo(): Promise<string>;
  /** The next `{node}` chunk gets a new session. */
  restartNode(): Promise<void>;
  /** False once one of its processes has ended. */
  isAlive(): Promise<boolean>;
  /** Makes the `run` under way reject with Interrupted, or with KernelDied if it will not stop. */
  interrupt(): void;
  /** Ends the kernel's processes and removes its scratch files. */
  dispose(): Promise<void>;
}

export interface KernelSettings {
  /** Gets the folders of R's base package and of knitr's, while R is still starting. */
  onPackages?: (folders: string[]) => void;
  /**
   * `md` knits as `knitr::knit` does. `html` knits for a document: as its `format` asks, or else
   * with the built-in page's `htmlChunkDefaults`.
   */
  target: "md" | "html";
  format?: FormatChoice;
  /** The path of an R, or `embedded`. Unset: the machine's R, else embedded. */
  r?: string;
  /** Values that replace the defaults in the front matter. */
  params?: Record<string, unknown>;
  files: FileSource;
  /** Whether R watches what its code touches, from its very start. */
  isTracked?: boolean;
  /** Added to the environment of the machine's R. */
  variables?: Record<string, string>;
  /** For a console. */
  terminal?: Terminal;
  /** Answers r/host/looks.R, when code calls `View()` or shows help. Unset: as under knitr. */
  onLook?: (look: RValue) => RValue;
}

/** For a kernel that has not run all the blocks above: how far knitr's count of labels would be. */
export interface Numbering {
  /** The sum of their `Trace.unnamed`. */
  unnamed: number;
  /** Prose blocks that were never run. Some versions of knitr count those too. */
  skippedProse: number;
}

/** Which of a chunk's statements to run. Only real knitr follows one; see r/knitr/statements.R. */
export interface StatementPlan {
  /** What knitr is expected to run, and the line on which each statement starts. */
  code: string;
  lines: number[];
  /** How many statements have run already, what they showed, and their figures by path. */
  from: number;
  shown: { from: number; bytes: Uint8Array }[];
  figures: Record<string, Uint8Array>;
  /** It may stop after a slow statement, and before each of `pauses`. */
  mayPause: boolean;
  pauses: number[];
  /** Its plots are not wanted, so it may stop within one. */
  isHidden: boolean;
}

/** How a plan went. */
export interface PartRun {
  /** How many statements have run now. If that is not all, the Markdown means nothing. */
  to: number;
  /** What those of this run showed, where that can be shown again. */
  shown: Uint8Array | null;
  /** An earlier figure was not among those given. */
  hasFailed: boolean | null;
}

/** What a block turned out to consist of. */
export interface Trace {
  /** Itself, and the chunks of its children. */
  chunks: {
    code: string;
    /** In lower case. */
    engine: string;
    isEvaluated: boolean;
    toleratesErrors?: boolean;
    isCacheOff?: boolean;
    isCacheOn?: boolean;
  }[];
  /** How many `unnamed-chunk-N` labels it used up. */
  unnamed?: number;
  /** It knitted another document, after which knitr counts those labels from 1 again. */
  restartsNumbering?: boolean;
}

/** Gets console text while a block runs. The block's Markdown supersedes it. */
export type TextListener = (text: string) => void;

export interface BlockOutput {
  markdown: string;
  figures: Figure[];
  /** Scripts and children that the block really read, as absolute paths. */
  codeFiles: string[];
  /** Set where the block called `knit_exit`: the text that ends the document. */
  exit?: string;
  /** For prose: the result of each piece of inline code, unless a hook may have changed the rest. */
  inlines?: string[];
  trace?: Trace;
  /** Absent where there was no plan, or it was not followed. */
  part?: PartRun;
  /** For a chunk in a tracked kernel: what it shows, piece by piece. */
  items?: OutputItem[];
  htmlDependencies?: HtmlDependency[];
  /** What it gave to knitr's `knit_meta_add`: serialized lists, in base64. */
  meta?: string[];
}

export interface Figure {
  /** As the Markdown links it: relative to the output file, with forward slashes, not escaped. */
  path: string;
  content: Uint8Array;
}

export interface Runtime {
  /** Absent where the notebook needs no R. */
  r?: {
    /** `4.2.2` */
    version: string;
    /** The executable, or `embedded`. */
    path: string;
    /** Absent where the base-R evaluator stands in for knitr. */
    knitr?: string;
    /** For the user: each internal of knitr that Selvage missed, and what it does without. */
    lacks?: string[];
  };
}

/** The user stopped the run. The kernel keeps its state. */
export class Interrupted extends UserError {
  constructor() {
    super("Interrupted");
  }
}

/** A kernel's process ended. Its state is gone, so the owner must start another kernel. */
export class KernelDied extends UserError {}

/** The chunk defaults of a page: those of rmarkdown's html_document, with workflowr's folder. */
export function htmlChunkDefaults(notebookName: string): Record<string, string | number> {
  return {
    "fig.path": `figure/${notebookName}/`,
    "fig.width": 7,
    "fig.height": 5,
    "fig.retina": 2,
    dpi: 96,
  };
}

export function describeRuntime({ r }: Runtime): string {
  if (!r) return `Node.js ${process.versions.node}`;
  if (r.path === "embedded") return `R ${r.version} (embedded)`;
  if (!r.knitr) return `R ${r.version} (without knitr)`;
  return `R ${r.version}, knitr ${r.knitr}${r.lacks ? ` (${r.lacks.join("; ")})` : ""}`;
}
