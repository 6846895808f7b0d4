import path from "node:path";
import { displayPath } from "../base/errors";
import { LabelTable } from "./labels";
import { LIMITS } from "./limits";
import { placeOfLine, problemAt, splitLines } from "./lines";
import type { CodeLine, FileSource, Notebook, PathUse, Place, Problem } from "./model";
import { findHereRoot, locateFile, type PathContext } from "./paths";

/** How sure it is that some code runs, and that its failure stops the knit. */
export type Certainty = "sure" | "maybe" | "never";

export function weakest(left: Certainty, right: Certainty): Certainty {
  if (left === "never" || right === "never") return "never";
  return left === "sure" ? right : left;
}

export interface Script {
  file: string;
  text: string;
}

const fileWriter =
  /\b(f?write\w*|cat|sink|dump|dput|purl|spin|brew|unzip|untar|download\w*|system2?|file[._](copy|create|rename|move))\s*\(/;

/** What a knit has done so far, as far as that can be told without running it. */
export class KnitState {
  private inclusions = 0;
  readonly labels = new LabelTable();
  /** knitr's `root.dir`: unset, or set to a folder that may be unknown. */
  root: { directory: string | undefined } | undefined;
  /** What `here::i_am` has fixed, or the first use of the package has found. */
  here: { directory: string | undefined } | undefined;
  /** Whether a chunk without an `eval` option runs. */
  runsByDefault: Certainty = "sure";
  /** Whether the knit may have ended, or may now go on after an error. */
  mayTolerateErrors = false;
  /** Set once code has run that could have made any file. */
  mayHaveWrittenFiles = false;
  allowsDuplicateLabels = false;
  /** The files that Quarto includes, whose code runs as the notebook's own. */
  readonly included = new Set<string>();
  /** The code and chunk options that have run, any of which may name a file that it makes. */
  private readonly ran: CodeLine[][] = [];
  private readonly seen = new Set<string>();

  constructor(
    readonly notebook: Notebook,
    readonly files: FileSource,
  ) {
    const { setsRootDirectory, knitDirectory } = notebook.project;
    if (setsRootDirectory) this.root = { directory: knitDirectory };
    if (notebook.execution?.off === "by-default") this.runsByDefault = "never";
    this.mayTolerateErrors = notebook.execution?.setUp?.chunkOptions.error === true;
  }

  /** Where the code of a chunk in `file` runs, and where its children are looked for. */
  directoryFor(file: string): string | undefined {
    if (this.root) return this.root.directory;
    return path.dirname(this.included.has(file) ? this.notebook.document.file : file);
  }

  pathContext(directory: string | undefined): PathContext {
    const { project } = this.notebook;
    const hereRoot = (): string | undefined => {
      this.here ??= {
        directory:
          findHereRoot(project.knitDirectory, this.files) ??
          (project.isWorkflowr && !this.files.list ? project.root : undefined),
      };
      return this.here.directory;
    };
    return { directory, hereRoot };
  }

  /** A chunk in another language may write any file. */
  noteForeignChunk(lines: CodeLine[]): void {
    this.mayHaveWrittenFiles = true;
    this.ran.push(lines);
  }

  noteCode(lines: CodeLine[], code: string): void {
    this.ran.push(lines);
    this.mayHaveWrittenFiles ||= fileWriter.test(code);
    this.allowsDuplicateLabels ||= code.includes("knitr.duplicate.label");
  }

  /** Code that is reached twice still has each of its uses and problems once. */
  isNew(kind: string, { file, span }: Place): boolean {
    const size = this.seen.size;
    return this.seen.add(`${kind}\0${file}\0${span.start}`).size > size;
  }

  report(place: Place, severity: Problem["severity"], code: string, message: string): void {
    this.add(problemAt(place, severity, code, message));
  }

  add(problem: Problem): void {
    if (this.isNew(problem.code, problem)) this.notebook.problems.push(problem);
  }

  /** An error only where the knit is sure to fail. */
  severityFor(certainty: Certainty): Problem["severity"] {
    return certainty === "sure" && !this.mayTolerateErrors ? "error" : "warning";
  }

  describe({ file, line }: Place): string {
    return `${displayPath(file, this.notebook.project.root)}:${line}`;
  }

  /** Reads a file that the notebook names, and records the use. Undefined if it cannot be had. */
  open(
    use: Place & Pick<PathUse, "kind">,
    name: string,
    directory: string | undefined,
    certainty: Certainty,
  ): Script | undefined {
    const file = locateFile(directory, name);
    if (file === undefined) return undefined;
    if (++this.inclusions > LIMITS.inclusions) {
      const message = `The notebook takes in children and scripts over ${LIMITS.inclusions} times, the limit`;
      if (this.inclusions === LIMITS.inclusions + 1)
        this.report(use, "error", "too-large", message);
      return undefined;
    }
    const text = this.files.read(file);
    // R reads a sourced script itself, in whichever encoding the call names.
    const isUnread = text === undefined && this.files.troubleWith?.(file);
    if (use.kind !== "source" && certainty !== "never") this.reportTrouble(file, text);
    if (isUnread) return undefined;
    const { codeFiles, pathUses, document, project } = this.notebook;
    if (this.isNew(`path ${file}`, use)) {
      pathUses.push({ ...use, target: file, exists: text !== undefined });
    }
    if (text !== undefined) {
      if (file !== document.file && !codeFiles.includes(file)) codeFiles.push(file);
      return { file, text };
    }
    if (certainty === "never" || this.seemsMadeAbove(file, use)) return undefined;
    const severity = this.severityFor(this.mayHaveWrittenFiles ? "maybe" : certainty);
    const noun = use.kind === "child" ? "child" : "script";
    const relative = displayPath(file, project.root);
    const isElsewhere =
      /^(~|[a-z]:)/i.test(name) || (path.isAbsolute(name) && relative.startsWith("../"));
    const message = `The ${noun} ${isElsewhere ? name : relative} does not exist`;
    this.report(use, severity, `missing-${noun}`, message);
    return undefined;
  }

  /** Whether files may have been written by code that names this one, other than to read it. */
  private seemsMadeAbove(file: string, use: Place): boolean {
    if (!this.mayHaveWrittenFiles) return false;
    const { base, name: stem } = path.parse(file);
    const reads = this.notebook.pathUses.filter(({ target }) => target === file);
    return this.ran.flat().some((line) => {
      if (/^\s*#(?!\|)/.test(line.text)) return false;
      return [...line.text.matchAll(/[^\s"'`/\\<>=(),;]+/g)].some(({ 0: word, index }) => {
        const offset = line.offset + index;
        const isTangled = /\bpurl\(/.test(line.text) && path.parse(word).name === stem;
        const isRead = ({ file, span }: Place): boolean =>
          file === line.file && span.start <= offset && offset < span.end;
        const isBelow = line.file === use.file && offset > use.span.start;
        return (word === base || isTangled) && !isBelow && !reads.some(isRead);
      });
    });
  }

  /** Of a file that has just been read. An editor shows what it could not decode as U+FFFD. */
  reportTrouble(file: string, text = ""): void {
    const lost = text.indexOf("\uFFFD");
    const trouble = this.files.troubleWith?.(file);
    if (!trouble && (lost < 0 || this.files.spellsReplacement?.(file))) return;
    const { line, severity, code, message } = trouble ?? {
      line: text.slice(0, lost).split(/\r\n?|\n/).length,
      severity: "warning",
      code: "bad-encoding",
      message:
        'has characters that could not be read. Use "Reopen with Encoding" before you save it',
    };
    const place = placeOfLine(
      splitLines(file, text)[line - 1] ?? { file, line, offset: 0, text: "" },
    );
    this.report(place, severity, code, `${path.basename(file)} ${message}`);
  }
}
