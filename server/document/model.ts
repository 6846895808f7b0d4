// Offsets count UTF-16 units from the start of the file's text. Lines count from 1.
import type { Location } from "../base/location";

export interface Span {
  start: number;
  /** Exclusive. */
  end: number;
}

export interface Problem extends Location {
  span: Span;
  severity: "error" | "warning" | "info";
  /** Stable, in kebab case: `duplicate-label`. */
  code: string;
  message: string;
  /** Another place that the message speaks of. */
  related?: Place & { message: string };
}

/** One file's text, split as knitr splits it. Nothing here depends on any other file. */
export interface Document {
  file: string;
  text: string;
  /** Lies inside the first prose block, since knitr treats it as prose. */
  frontMatter?: FrontMatter;
  /** In order; their spans tile the text. */
  blocks: Block[];
  problems: Problem[];
}

export type Block = Prose | Chunk;

interface BlockBase {
  /** Whole lines, with the last line's ending. */
  span: Span;
  startLine: number;
  /** Inclusive. */
  endLine: number;
  /** The block as knitr reads it: without line endings or a byte-order mark. */
  lines: string[];
}

export interface Prose extends BlockBase {
  kind: "prose";
  inlines: InlineCode[];
}

export interface InlineCode {
  /** From the opening backtick to the closing one. */
  span: Span;
  codeSpan: Span;
  line: number;
  code: string;
  /** Quarto's `{r}` form, whose result is text and not Markdown. */
  isEscaped?: true;
}

export interface Chunk extends BlockBase {
  kind: "chunk";
  /** As written in the header or the `engine` option, but always `r` for R. */
  engine: string;
  /** knitr's label: `unnamed-chunk-N` where the author gave none. */
  label: string;
  /** Absent for an unnamed chunk. */
  labelSpan?: Span;
  /** For the line of a Quarto include: the path as written, which is also its `child` option. */
  include?: string;
  /** What stands before the opening fence: spaces, tabs and `>`. */
  indent: string;
  closed: boolean;
  /** Header options, then `#|` options; of two with one name, the later counts. No `label`. */
  options: ChunkOption[];
  /** The body without indent and `#|` lines. `<<label>>` lines are not expanded. */
  code: CodeLine[];
}

export type Literal = null | boolean | number | string | Literal[];

/** A plain value of YAML. */
export type Data = null | boolean | number | string | Data[] | { [name: string]: Data };

export interface ChunkOption {
  /** In knitr's spelling: `fig.width` for `fig-width`. */
  name: string;
  nameSpan: Span;
  valueSpan: Span;
  syntax: "header" | "pipe";
  /** Absent where only R can tell. */
  value?: Literal;
  /** R code for the value; absent only for plain YAML values. */
  expression?: string;
}

/** A line of code and where it really lives. */
export interface CodeLine extends Location {
  text: string;
  /** Where `text` starts in its file. */
  offset: number;
}

export interface FrontMatter {
  span: Span;
  /** Empty where the YAML is bad; that is a problem of the document. */
  data: Record<string, unknown>;
  params: Parameter[];
}

export interface Parameter {
  name: string;
  nameSpan: Span;
  /** The default, unwrapped from `value:`. Absent where `expression` is set. */
  value?: unknown;
  /** The code of a `!r` or `!expr` default. */
  expression?: string;
}

/** `message` completes a sentence that starts with the file's name. */
export type FileTrouble = Pick<Problem, "line" | "severity" | "code" | "message">;

/** Where documents get other files from: the disk, or the editor's unsaved text over it. */
export interface FileSource {
  /** Undefined where there is no such file. */
  read(file: string): string | undefined;
  /** What was wrong when the file was last read. */
  troubleWith?(file: string): FileTrouble | undefined;
  /** Whether the saved file itself spells U+FFFD, which is then no sign of a wrong encoding. */
  spellsReplacement?(file: string): boolean;
  /** The names in a folder. Without it, `here::here()` is known only in a workflowr project. */
  list?(directory: string): string[];
}

/** The settings that hold for one notebook, from workflowr's files and its own front matter. */
export interface Project {
  /** The folder of `_workflowr.yml`; for a lone file, its own folder. */
  root: string;
  /** Whether `_workflowr.yml` exists. */
  isWorkflowr: boolean;
  /** The folder of `_site.yml`; without one, the notebook's folder. */
  sourceDirectory: string;
  /** Where pages go: `output_dir`, else docs/ in the root. */
  outputDirectory: string;
  knitDirectory: string;
  /** Whether `knitDirectory` is knitr's `root.dir`. If not, each child knits in its own folder. */
  setsRootDirectory: boolean;
  seed: number;
  /** R code that describes the session; empty for none. */
  sessionInfo: string;
  /** workflowr's `fig_path_ext`: figures go to `figure/fit/`, not `figure/fit.Rmd/`. */
  hasBareFigureFolders?: boolean;
}

/** How much of Quarto a .qmd follows. Early pages were made with only the `switches` of `off`. */
export type QuartoRules = "all" | "switches";

/** What Quarto's settings say about running a .qmd's code. */
export interface Execution {
  /**
   * `by-default`: a chunk runs only if it asks to. `chunks`: none runs, though inline code does.
   * `all`: inline code stays as written too. Absent where the settings leave the code on.
   */
  off?: "by-default" | "chunks" | "all";
  /** The files of settings that have a say. */
  files: string[];
  /** The nearest `_quarto.yml`. */
  projectFile?: string;
  /** Where a setting makes the code run. The notebook's `project` has it as its knit directory. */
  directory?: string;
  /** Only what the settings ask for, as knitr and R spell it. Absent under the rules `switches`. */
  setUp?: {
    chunkOptions: Record<string, Data>;
    knitOptions: Record<string, Data>;
    rOptions: Record<string, Data>;
    dfPrint?: "kable" | "tibble" | "paged";
  };
  /** The settings that the base-R evaluator cannot follow. */
  needingKnitr?: { name: string; place: Place }[];
}

/** A labelled part of a script that `read_chunk` reads. */
export interface Section {
  label: string;
  file: string;
  /** Absent in the `labels`/`from`/`to` form. */
  labelSpan?: Span;
  startLine: number;
  endLine: number;
  code: CodeLine[];
}

export interface ResolvedChunk {
  chunk: Chunk;
  /** The notebook, or the child that holds the chunk. */
  document: Document;
  /** As knitr numbers unnamed chunks through children. */
  label: string;
  /** What runs, after sections, `ref.label`, `<<label>>`, `file` and `code`. */
  code: CodeLine[];
  /** False where only a run can tell the whole of `code`. */
  codeIsKnown: boolean;
  /** The working directory of its code; absent where only a run can tell. */
  directory?: string;
  /** Set where the notebook's `execution` is off, and this chunk is sure not to run. */
  isOff?: true;
  /** The documents that its `child` option names. */
  children: Document[];
}

/** A named set of values for a notebook's parameters. */
export interface Variant {
  name: string;
  params: Record<string, unknown>;
  /** The variables whose values other notebooks can read. */
  keep: string[];
}

/** A notebook with all that it draws on, as far as that can be known without running it. */
export interface Notebook {
  document: Document;
  project: Project;
  /** Only a .qmd has one. */
  execution?: Execution;
  /** Set by whoever runs it with other parameters than its defaults. */
  variant?: Variant;
  /** In knit order: a child's chunks follow the chunk that includes it. */
  chunks: ResolvedChunk[];
  sections: Section[];
  /** Existing children, and scripts named by `read_chunk`, `file`, `code` or `source()`. */
  codeFiles: string[];
  labelUses: LabelUse[];
  pathUses: PathUse[];
  /** Those of every document, and those between them. */
  problems: Problem[];
}

export interface Place extends Location {
  span: Span;
}

export interface LabelUse extends Place {
  /** `chunk` is the label of a chunk that takes its code from elsewhere. */
  kind: "chunk" | "reference" | "ref.label" | "dependson";
  label: string;
  /** The label of the chunk or section, or its start where none is written. Absent if unknown. */
  target?: Place;
}

/** A path that is known without running anything. */
export interface PathUse extends Place {
  kind: "read_chunk" | "source" | "child" | "file" | "code";
  /** Absolute. */
  target: string;
  exists: boolean;
}
