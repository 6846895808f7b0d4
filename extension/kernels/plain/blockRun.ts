import path from "node:path";
import { UserError } from "../../../server/base/errors";
import type { Location } from "../../../server/base/location";
import { forbidsChunks } from "../../../server/document/execution";
import { lineAt } from "../../../server/document/lines";
import type {
  Block,
  Chunk,
  ChunkOption,
  CodeLine,
  Document,
  Literal,
  Notebook,
  Prose,
} from "../../../server/document/model";
import { parseDocument } from "../../../server/document/parse";
import { includedFile } from "../../../server/document/quarto/includes";
import type { BlockOutput, KernelSettings, TextListener, Trace } from "../kernel";
import type { NodeResult } from "../node/output";
import { fillInlines } from "../prose";
import type { RValue } from "../rConnection";
import { findCode, splitNames, type Script } from "./chunkCode";
import { renderChunk, type Item, type Result } from "./chunkMarkdown";
import { assetItems, nodeItems } from "./engines";
import {
  completeOptions,
  EVALUATED_AFTER,
  inKnitrTerms,
  needsKnitr,
  type Options,
} from "./options";
import { chunkDefaults, rootDirectory, type Failure, type RSession } from "./rSession";

export interface RunHost {
  notebook: Notebook;
  settings: KernelSettings;
  usesR: boolean;
  onText?: TextListener;
  /** Both reject with Interrupted once the user has stopped the run. */
  r(): Promise<RSession>;
  evaluateNode(code: string): Promise<NodeResult>;
}

/** The notebook or a child, with what the chunks that include it pass down. */
interface Scope {
  document: Document;
  /** Where its code runs, unless `root.dir` is set. */
  folder: string;
  inherited: Options;
  parent?: { scope: Scope; chunk: Chunk; label: string };
}

interface Context {
  defaults: Options;
  directory: string;
  scripts: Script[];
}

/** One run of one block, with its children. Nothing in it outlasts the block. */
export class BlockRun {
  private readonly output: Omit<BlockOutput, "markdown"> = { figures: [], codeFiles: [] };
  private readonly trace: Trace = { chunks: [] };

  constructor(private readonly host: RunHost) {}

  async knit(block: Block): Promise<BlockOutput> {
    const { document } = this.host.notebook;
    const markdown = await this.block(block, {
      document,
      folder: path.dirname(document.file),
      inherited: {},
    });
    return {
      ...this.output,
      markdown,
      trace: this.trace,
      codeFiles: [...new Set(this.output.codeFiles)],
    };
  }

  private block(block: Block, scope: Scope): Promise<string> {
    if (block.kind === "prose") return this.prose(block, scope);
    return block.include ? this.include(block, block.include, scope) : this.chunk(block, scope);
  }

  private async include(chunk: Chunk, name: string, scope: Scope): Promise<string> {
    const place = { file: scope.document.file, line: chunk.startLine };
    const document = this.readChild(includedFile(this.host.notebook, name), scope, place, true);
    const parent = { scope, chunk, label: chunk.label };
    const text = `${(await this.child({ ...scope, document, parent })).slice(1)}\n`;
    if (!scope.parent) this.output.items = [{ kind: "markdown", text }];
    return text;
  }

  private async prose(prose: Prose, scope: Scope): Promise<string> {
    const { document, parent } = scope;
    const { file, frontMatter } = document;
    // A child's front matter becomes blank lines.
    const dropped = parent && prose.span.start === 0 ? (frontMatter?.span.end ?? 0) : 0;
    const blank = document.text.slice(0, dropped).replace(/[^\n]/g, "");
    const inlines = prose.inlines.filter(({ span }) => span.start >= dropped);
    const results: string[] = [];
    for (const { line, code, span, isEscaped } of inlines) {
      const parameters = { code: code.replace(/\r\n?/g, "\n"), escapes: !!isEscaped };
      if (this.host.notebook.execution?.off === "all")
        results.push(document.text.slice(span.start, span.end));
      else results.push(await this.inR("plain_inline", parameters, scope, () => ({ file, line })));
    }
    if (!parent) this.output.inlines = results;
    const span = { ...prose.span, start: Math.max(prose.span.start, dropped) };
    if (span.start === span.end) return blank.replace(/\n$/, "");
    return blank + fillInlines(document, { ...prose, span, inlines }, results);
  }

  private async chunk(chunk: Chunk, scope: Scope): Promise<string> {
    const { notebook, settings } = this.host;
    const place = { file: scope.document.file, line: chunk.startLine };
    const written = new Map(chunk.options.map((option) => [option.name, option]));
    const locate = (name: string): Location => locateOption(written.get(name), scope) ?? place;
    const context = await this.context(scope, [...written.keys()], place);
    const own = await this.evaluateOptions(
      [...written.values()].filter(({ name }) => !EVALUATED_AFTER.includes(name)),
      scope,
    );
    const given = { ...context.defaults, ...scope.inherited, ...own };
    const options = completeOptions(
      notebook.execution?.setUp ? inKnitrTerms(given, own) : given,
      locate,
    );
    const label = labelOf(chunk, scope, notebook);
    if (splitNames(options.child).length) {
      if (!options.eval) return "";
      const inherited = { ...scope.inherited, ...own, child: undefined };
      const parts = [];
      for (const name of splitNames(options.child)) {
        const document = this.readChild(path.resolve(context.directory, name), scope, place);
        const folder = path.dirname(document.file);
        parts.push(
          await this.child({ document, folder, inherited, parent: { scope, chunk, label } }),
        );
      }
      if (!scope.parent) this.output.items = [{ kind: "markdown", text: parts.join("\n") }];
      return parts.join("\n");
    }
    if (forbidsChunks(notebook.execution)) options.eval = false;
    const documents = [...lineage(scope), ...notebook.chunks.map(({ document }) => document)];
    const code = findCode(chunk, options, place, {
      ...context,
      chunks: [...new Set(documents)].flatMap(({ blocks }) =>
        blocks.filter((block) => block.kind === "chunk"),
      ),
      files: settings.files,
      onRead: (file) => this.output.codeFiles.push(file),
    });
    const engine = String(options.engine ?? chunk.engine).replace(/^R$/, "r");
    this.trace.chunks.push({
      code: code.map(({ text }) => text).join("\n"),
      engine,
      isEvaluated: !!options.eval,
      toleratesErrors: !!options.error,
      isCacheOff: options.cache === false || options.cache === 0,
      isCacheOn: Number(options.cache) > 0,
    });
    const items = await this.runCode(engine, code, options, scope, place);
    if (options.eval) {
      const late = [...written.values()].filter(({ name }) => EVALUATED_AFTER.includes(name));
      Object.assign(options, await this.evaluateOptions(late, scope));
    }
    const html = settings.target === "html";
    const { markdown, figures, pieces } = renderChunk(items, {
      label,
      engine,
      indent: chunk.indent,
      options,
      html,
    });
    this.output.figures.push(...figures);
    if (!scope.parent) this.output.items = pieces;
    return markdown;
  }

  private async runCode(
    engine: string,
    code: CodeLine[],
    options: Options,
    scope: Scope,
    place: Location,
  ): Promise<Item[]> {
    const lines = code.map(({ text }) => text);
    const source = lines.map((line): Item => ({ kind: "source", lines: [line] }));
    const locate = (index: number): Location => {
      const { file, line } = code[index - 1] ?? code.at(-1) ?? place;
      return { file, line };
    };
    if (!options.eval) return source;
    if (engine === "js" || engine === "css") {
      return [...source, ...assetItems(engine, lines, Boolean(options.echo))];
    }
    if (engine === "node") {
      return [
        ...source,
        ...nodeItems(await this.host.evaluateNode(lines.join("\n")), options, locate),
      ];
    }
    if (engine !== "r") throw needsKnitr(`The ${engine} engine`, place);
    if (!lines.some((line) => line.trim())) return [];
    const { dev, dpi, "fig.width": width, "fig.height": height, "fig.keep": keep } = options;
    const shown = {
      message: !!options.message,
      warning: !!options.warning,
      error: !!(options.error && options.include),
    };
    const parameters = { lines, shown, figure: { dev, dpi, width, height, keep } };
    type FromR = Result | { kind: "source"; from: number; to: number };
    const items = await this.inR<FromR[]>("plain_chunk", parameters, scope, locate);
    return items.map((item) =>
      item.kind === "source"
        ? { kind: "source", lines: lines.slice(item.from - 1, item.to) }
        : item,
    );
  }

  private readChild(file: string, scope: Scope, place: Location, isQuarto = false): Document {
    const name = path.basename(file);
    if (lineage(scope).some((document) => document.file === file)) {
      throw new UserError(`The child ${name} includes itself`, place);
    }
    const text = this.host.settings.files.read(file);
    if (text === undefined) throw new UserError(`Cannot find the child ${name}`, place);
    this.output.codeFiles.push(file);
    const document = parseDocument(text, file, isQuarto);
    const problem = document.problems.find(({ severity }) => severity === "error");
    if (problem) throw new UserError(problem.message, { file, line: problem.line });
    return document;
  }

  private async child(scope: Scope): Promise<string> {
    const parts = [""];
    for (const block of scope.document.blocks) {
      if (this.output.exit === undefined) parts.push(await this.block(block, scope));
    }
    return parts.join("\n");
  }

  private async context(scope: Scope, overridden: string[], place: Location): Promise<Context> {
    const { notebook, settings, usesR } = this.host;
    if (!usesR) {
      const directory = rootDirectory(notebook) ?? scope.folder;
      return { defaults: chunkDefaults(notebook, settings), directory, scripts: [] };
    }
    const r = await this.host.r();
    const { defaults, directory, scripts } = await this.inR<Context>(
      "plain_context",
      { overridden },
      scope,
      () => place,
    );
    const onHost = (script: Script): Script => ({
      ...script,
      file: script.file && r.fromR(script.file),
    });
    return { defaults, directory: r.fromR(directory), scripts: scripts.map(onHost) };
  }

  private async evaluateOptions(options: ChunkOption[], scope: Scope): Promise<Options> {
    const values: Options = {};
    for (const option of options) {
      const { name, value, expression: code } = option;
      const locate = (): Location => locateOption(option, scope) as Location;
      const needsR = value === undefined && code !== undefined;
      values[name] = needsR
        ? await this.inR<Literal>("plain_option", { code }, scope, locate)
        : value;
    }
    return values;
  }

  private async inR<Value>(
    operation: string,
    parameters: Record<string, RValue>,
    scope: Scope,
    locate: (line: number) => Location,
  ): Promise<Value> {
    const r = await this.host.r();
    const reply = await r.evaluate<Value>(
      operation,
      { ...parameters, directory: scope.folder },
      (failure) => locateDefinition(failure, this.host.notebook) ?? locate(failure.line ?? 1),
      this.host.onText,
    );
    this.output.codeFiles.push(...(reply.codeFiles ?? []));
    if (typeof reply.exit === "string") this.output.exit = reply.exit;
    return reply.value;
  }
}

function lineage(scope: Scope): Document[] {
  return [scope.document, ...(scope.parent ? lineage(scope.parent.scope) : [])];
}

/** A function that one chunk defines may fail when another calls it. */
function locateDefinition({ definition }: Failure, { chunks }: Notebook): Location | undefined {
  if (!definition) return undefined;
  const home = chunks.find(
    ({ code }) => code.map(({ text }) => text).join("\n") === definition.code,
  );
  const place = home?.code[definition.line - 1];
  return place && { file: place.file, line: place.line };
}

function locateOption(option: ChunkOption | undefined, { document }: Scope): Location | undefined {
  if (!option) return undefined;
  return {
    file: document.file,
    line: lineAt(document.text, option.nameSpan.start),
  };
}

/** Unnamed chunks of a child are numbered on from the notebook's, so that their figures differ. */
function labelOf(chunk: Chunk, { document, parent }: Scope, notebook: Notebook): string {
  if (!parent || chunk.labelSpan) return chunk.label;
  const start = notebook.chunks.findIndex(({ label }) => label === parent.label);
  const resolved = notebook.chunks
    .slice(start + 1)
    .find(
      (other) => other.document.file === document.file && other.chunk.startLine === chunk.startLine,
    );
  return resolved?.label ?? `${parent.label}-${path.parse(document.file).name}-${chunk.label}`;
}
