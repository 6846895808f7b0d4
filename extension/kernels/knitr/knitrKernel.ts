import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../../server/base/errors";
import { canonicalPath } from "../../../server/base/spelling";
import type { Block, Notebook } from "../../../server/document/model";
import { createScratchFolder } from "../../system/supervision";
import { frontMatterLines } from "../formats/namedFormats";
import { planFormat } from "../formats/request";
import type { HtmlDependency, OutputItem } from "../items";
import {
  htmlChunkDefaults,
  Interrupted,
  KernelDied,
  type BlockOutput,
  type Figure,
  type Kernel,
  type KernelSettings,
  type Numbering,
  type PartRun,
  type Runtime,
  type StatementPlan,
  type TextListener,
  type Trace,
} from "../kernel";
import type { NodeSession } from "../node/output";
import { createNodeSession } from "../node/session";
import { fillInlines } from "../prose";
import type { RConnection, RValue } from "../rConnection";
import { toRPath } from "../rPaths";
import { locateFailure, type Failure } from "./locateFailure";
import { followQuarto, readIncluded } from "./quarto";

interface RunReply {
  markdown: string | null;
  failure: Failure | null;
  exit: string | null;
  codeFiles: string[];
  /** The Markdown is the results of the inline code, each followed by a separator. */
  isStripped: boolean;
  trace: Trace;
  part: PartRun | null;
  items: OutputItem[];
  htmlDependencies: HtmlDependency[];
  meta: Uint8Array | null;
}

const INLINE_SEPARATOR = "\x1f";

/** Runs each block through the real knitr; see r/knitr/session.R. */
export class KnitrKernel implements Kernel {
  private readonly scratch = createScratchFolder();
  private readonly figureRoot = path.join(this.scratch.path, "figures");
  /** Nested, so that a `fig.path` that starts with `../` stays in the scratch folder. */
  private readonly figureBase = path.join(this.figureRoot, "a", "b", "c", "d");
  private readonly figureTimes = new Map<string, number>();
  private readonly codeFiles = new Set<string>();
  private notebook!: Notebook;
  private parseErrors: (string | null)[] = [];
  private lacks: string[] = [];
  private loadedText?: string;
  private node?: NodeSession;

  constructor(
    private readonly settings: KernelSettings,
    private readonly r: RConnection,
    private readonly description: Runtime,
  ) {}

  async load(notebook: Notebook): Promise<void> {
    const previous = this.notebook as Notebook | undefined;
    this.notebook = notebook;
    if (!previous) await this.setUp();
    if (this.loadedText === notebook.document.text) return;
    this.loadedText = undefined;
    const blocks = notebook.document.blocks.map(({ lines }) => `${lines.join("\n")}\n`);
    this.parseErrors = await this.r.request("knitr_load", {
      blocks,
      front_matter: frontMatterLines(notebook),
    });
    const folder = path.join(notebook.project.root, "R");
    await this.r.request("expect_scripts", { files: notebook.codeFiles, folder });
    this.loadedText = notebook.document.text;
  }

  async start(): Promise<RConnection> {
    return this.r;
  }

  firstUnreadable(): UserError | undefined {
    return this.parseError(this.parseErrors.findIndex((error) => error !== null));
  }

  async run(
    block: Block,
    onText?: TextListener,
    numbering?: Numbering,
    plan?: StatementPlan,
  ): Promise<BlockOutput> {
    const { notebook, codeFiles } = this;
    const index = notebook.document.blocks.indexOf(block);
    const parseError = this.parseError(index);
    if (parseError) throw parseError;
    const reply = await this.r.request<RunReply>(
      "knitr_run",
      {
        index: index + 1,
        numbering: numbering && { ...numbering },
        plan: plan && { ...plan },
        inline_count: block.kind === "prose" && this.settings.isTracked ? block.inlines.length : 0,
      },
      {
        onText,
        onQuestion: (question, argument) =>
          question === "look"
            ? this.settings.onLook?.(argument)
            : this.answer(question, String(argument), onText),
      },
    );
    const read = reply.codeFiles.map((file) => canonicalPath(file));
    for (const file of read) codeFiles.add(file);
    const figures = this.takeFigures();
    if (reply.failure) {
      throw locateFailure(reply.failure, {
        notebook,
        block,
        codeFiles,
        files: this.settings.files,
      });
    }
    const output = {
      markdown: reply.markdown ?? "",
      figures,
      codeFiles: read,
      exit: reply.exit ?? undefined,
      trace: reply.trace,
      part: reply.part ?? undefined,
      items: this.settings.isTracked ? itemsOf(block, reply) : undefined,
      htmlDependencies: reply.htmlDependencies,
      meta: reply.meta ? [Buffer.from(reply.meta).toString("base64")] : undefined,
    };
    if (!reply.isStripped || block.kind !== "prose") return output;
    const inlines = output.markdown.split(INLINE_SEPARATOR).slice(0, -1);
    return { ...output, inlines, markdown: fillInlines(notebook.document, block, inlines) };
  }

  async assemble(markdown: string[]): Promise<string> {
    if (markdown.length === 0) return "";
    return `${await this.r.request<string>("knitr_assemble", { markdown })}\n`;
  }

  async finish(): Promise<void> {
    await this.runHook("after.knit");
  }

  async runtime(): Promise<Runtime> {
    const { description, lacks } = this;
    return description.r && lacks.length ? { r: { ...description.r, lacks } } : description;
  }

  async sessionInfo(): Promise<string> {
    const code = this.notebook.project.sessionInfo;
    if (!code) return "";
    const text = await this.r.request<string>("session_info", { code });
    return this.node ? `${text}\n\nNode.js ${process.versions.node}` : text;
  }

  async restartNode(): Promise<void> {
    const { node } = this;
    this.node = undefined;
    await node?.dispose();
  }

  isAlive(): Promise<boolean> {
    return this.r.request<boolean>("ping").catch(() => false);
  }

  interrupt(): void {
    this.r.interrupt();
    this.node?.interrupt();
  }

  async dispose(): Promise<void> {
    await Promise.all([this.r.dispose(), this.node?.dispose()]);
    await this.scratch.remove();
  }

  private async setUp(): Promise<void> {
    const { document, project } = this.notebook;
    fs.mkdirSync(this.figureBase, { recursive: true });
    const isPage = this.settings.target === "html";
    this.lacks = await this.r.request<string[]>("knitr_start", {
      file: toRPath(this.r, document.file),
      root_directory: project.setsRootDirectory ? toRPath(this.r, project.knitDirectory) : null,
      scratch: toRPath(this.r, this.scratch.path),
      figures: toRPath(this.r, this.figureBase),
      page_defaults: isPage ? htmlChunkDefaults(path.basename(document.file)) : null,
      format: planFormat(this.notebook, this.settings)?.request ?? null,
    });
    await followQuarto(this.r, this.notebook);
    const overrides = Object.entries(this.settings.params ?? {});
    await this.r
      .request("knitr_begin", {
        front_matter: frontMatterLines(this.notebook),
        // JSON is YAML, so an override gets the type that the same default would have.
        params: Object.fromEntries(overrides.map(([name, value]) => [name, JSON.stringify(value)])),
        seed: project.seed,
        knit_directory: toRPath(this.r, project.knitDirectory),
      })
      .catch((error: unknown) => {
        if (error instanceof KernelDied || error instanceof Interrupted) throw error;
        throw new UserError(`in the front matter: ${(error as Error).message}`, {
          file: document.file,
          line: 1,
        });
      });
    await this.runHook("before.knit");
  }

  private async runHook(name: "before.knit" | "after.knit"): Promise<void> {
    await this.r.request("knitr_hook", { name });
  }

  private parseError(index: number): UserError | undefined {
    const { file, blocks } = this.notebook.document;
    const message = this.parseErrors[index];
    if (!message) return undefined;
    return new UserError(message, { file, line: blocks[index]?.startLine ?? 1 });
  }

  private async answer(question: string, argument: string, onText?: TextListener): Promise<RValue> {
    if (question === "include") return readIncluded(argument, this.notebook, this.settings.files);
    if (question === "lines") {
      const file = canonicalPath(argument);
      const text = (this.settings.files.read(file) ?? "").replace(/^\uFEFF/, "");
      const trouble = this.settings.files.troubleWith?.(file);
      if (trouble?.severity === "error")
        throw new UserError(`This file ${trouble.message}`, { file, line: trouble.line });
      return text ? text.replace(/(\r\n?|\n)$/, "").split(/\r\n?|\n/) : [];
    }
    const { document, project } = this.notebook;
    const declared = document.frontMatter?.params ?? [];
    const defaults = Object.fromEntries(declared.map(({ name, value }) => [name, value]));
    this.node ??= createNodeSession({
      directory: project.knitDirectory,
      seed: project.seed,
      params: declared.length ? { ...defaults, ...this.settings.params } : undefined,
    });
    const { outputs, error } = await this.node.evaluate(argument, onText);
    return { outputs: outputs.map((output) => ({ ...output })), error };
  }

  /** The figures written since the last call. They stay, for `include_graphics` to find. */
  private takeFigures(folder = this.figureRoot): Figure[] {
    return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const file = `${folder}${path.sep}${entry.name}`;
      const stats = entry.isDirectory() ? undefined : fs.statSync(file);
      if (!stats) return this.takeFigures(file);
      if (!stats.isFile() || this.figureTimes.get(file) === stats.mtimeMs) return [];
      this.figureTimes.set(file, stats.mtimeMs);
      const link = path.relative(this.figureBase, file).split(path.sep).join("/");
      return { path: link, content: fs.readFileSync(file) };
    });
  }
}

/** A child, or an engine that formats its own output, gives no pieces that can be told apart. */
function itemsOf(block: Block, { items, markdown, trace }: RunReply): OutputItem[] | undefined {
  if (block.kind !== "chunk") return undefined;
  const isWhole =
    block.options.some(({ name }) => name === "child") ||
    (items.length === 0 && trace.chunks.some(({ engine }) => engine === "asis"));
  return isWhole && markdown?.trim() ? [{ kind: "markdown", text: markdown }] : items;
}
