import { activeOption } from "../document/chunkCode";
import { certaintyOfEval } from "../document/codeEffects";
import { weakest, type Certainty } from "../document/knitState";
import { joinLines, linesAt, splitLines } from "../document/lines";
import type {
  ChunkOption,
  CodeLine,
  Document,
  FileSource,
  Notebook,
  ResolvedChunk,
} from "../document/model";
import { findOption, parseDocument } from "../document/parse";
import { findKnitCalls } from "../document/rCalls";
import { literalOf, toStrings } from "../document/rValues";
import type { Flow, FlowName, Piece } from "./flow";
import type { Definition, Effect, Use } from "./model";
import { analyseCode } from "./names";
import { contains } from "./scopes";
import { findSourcedFile, loadsLibrary } from "./scriptPaths";

type Setting = Pick<Piece, "kind" | "chunk" | "runs" | "toleratesErrors" | "mayBeForeign">;

// Scripts that each source another twice would otherwise fill the memory.
const maximumInclusions = 1000;

/** Lays out the code of a notebook, or of a script by itself, in the order in which it runs. */
export class FlowBuilder {
  readonly flow: Flow;
  private readonly enclosing: string[];
  private runsByDefault: Certainty = "sure";
  private toleratesErrors = false;
  /** The engine of a chunk with the header `{r}`. Undefined where only a run can tell. */
  private defaultEngine: string | undefined;
  /** knitr's `eval.after`: the options that it evaluates after the code. */
  private lateOptions: string[] | undefined;
  private hasEngineTemplate = false;
  private nextChunk = 0;
  private inclusions = 0;
  private order = 0;

  constructor(
    file: string,
    private readonly files: FileSource,
    notebook?: Notebook,
  ) {
    this.enclosing = [file];
    if (notebook?.execution?.off === "by-default") this.runsByDefault = "never";
    this.toleratesErrors = notebook?.execution?.setUp?.chunkOptions.error === true;
    const { chunkOptions, knitOptions } = notebook?.execution?.setUp ?? {};
    this.defaultEngine = typeof chunkOptions?.engine === "string" ? chunkOptions.engine : "r";
    const late = knitOptions?.["eval.after"] ?? ["fig.cap", "fig.scap", "fig.alt"];
    this.lateOptions = [late].flat().filter((name) => typeof name === "string");
    this.flow = {
      file,
      notebook,
      pieces: [],
      names: [],
      byName: new Map(),
      effects: [],
      foreignChunks: [],
      blockOrders: [],
    };
  }

  addScript(file: string, setting: Setting): void {
    this.addCode(splitLines(file, this.files.read(file) ?? ""), { ...setting, kind: "script" });
  }

  /** `caller` is the code whose `knit_child()` call includes the document. */
  addDocument(document: Document, reached: Certainty, caller?: Piece): void {
    const { file, text } = document;
    for (const block of document.blocks) {
      this.flow.blockOrders.push({ file, span: block.span, order: this.order++ });
      if (block.kind === "prose") {
        for (const { line, codeSpan } of block.inlines) {
          const code = linesAt(
            file,
            line,
            codeSpan.start,
            text.slice(codeSpan.start, codeSpan.end),
          );
          const runs = weakest(reached, this.certaintyOfInline());
          this.addCode(code, {
            kind: "inline",
            chunk: caller?.chunk,
            runs,
            toleratesErrors: false,
          });
        }
        continue;
      }
      const listed = this.flow.notebook?.chunks[this.nextChunk];
      const { label, code } = block;
      if (listed?.chunk === block) this.addChunk(listed, reached, this.nextChunk++);
      else
        this.addChunk(
          { chunk: block, document, label, code, codeIsKnown: true, children: [] },
          reached,
        );
    }
  }

  private certaintyOfInline(): Certainty {
    const off = this.flow.notebook?.execution?.off;
    if (off === "all") return "never";
    // It still runs where Quarto's settings have switched the chunks off.
    return off && this.runsByDefault === "never" ? "sure" : this.runsByDefault;
  }

  private addChunk(resolved: ResolvedChunk, reached: Certainty, index?: number): void {
    const { chunk } = resolved;
    if (chunk.include) {
      for (const included of resolved.children) this.addDocument(included, reached);
      return;
    }
    const late = chunk.options.filter(
      ({ name }) => this.lateOptions?.includes(name) ?? name !== "eval",
    );
    this.addOptions(
      resolved,
      chunk.options.filter((option) => !late.includes(option)),
      reached,
    );
    this.addBody(resolved, reached, index);
    this.addOptions(resolved, late, reached);
  }

  private addOptions(resolved: ResolvedChunk, options: ChunkOption[], reached: Certainty): void {
    const { chunk, document } = resolved;
    for (const { expression, value, valueSpan } of options) {
      if (expression === undefined || value !== undefined) continue;
      const column = document.text.slice(valueSpan.start, valueSpan.end).indexOf(expression);
      const start = valueSpan.start + column;
      const line =
        chunk.startLine + document.text.slice(chunk.span.start, start).split("\n").length - 1;
      // YAML escapes and folding leave the code with no exact place.
      if (column < 0)
        this.flow.foreignChunks.push({
          file: document.file,
          line: chunk.startLine,
          engine: "option",
          text: expression,
        });
      else
        this.addCode(linesAt(document.file, line, start, expression), {
          kind: "option",
          chunk: resolved,
          runs: reached,
          toleratesErrors: true,
        });
    }
  }

  private engineOf({ chunk }: ResolvedChunk): string | undefined {
    const own = activeOption(chunk, "engine");
    if (own) return own.value === undefined ? undefined : chunk.engine;
    if (chunk.engine !== "r") return chunk.engine;
    if (this.hasEngineTemplate && activeOption(chunk, "opts.label")) return undefined;
    return this.defaultEngine?.replace(/^R$/, "r");
  }

  private addBody(resolved: ResolvedChunk, reached: Certainty, index?: number): void {
    const { chunk, document } = resolved;
    const known = this.engineOf(resolved);
    const engine = known ?? chunk.engine;
    const [evaluates, error] = [findOption(chunk, "eval"), findOption(chunk, "error")];
    const usually = known ? this.runsByDefault : weakest("maybe", this.runsByDefault);
    const byDefault = activeOption(chunk, "opts.label") ? "maybe" : usually;
    const own = evaluates ? certaintyOfEval(evaluates.value) : byDefault;
    const runs = resolved.isOff ? "never" : weakest(reached, own);
    const toleratesErrors = !!error && error.value !== false;
    if (!resolved.codeIsKnown && runs !== "never") {
      const place = { file: document.file, line: chunk.startLine, span: chunk.span };
      this.flow.effects.push({ kind: "code", name: "", order: this.order++, place });
    }
    for (const child of index === undefined ? [] : resolved.children) {
      const outer = this.runsByDefault;
      if (evaluates) this.runsByDefault = runs;
      this.addDocument(child, toleratesErrors ? "maybe" : runs);
      if (evaluates) this.runsByDefault = outer;
    }
    if (engine === "r") {
      return this.addCode(resolved.code, {
        kind: "chunk",
        chunk: resolved,
        runs,
        toleratesErrors,
        mayBeForeign: !known,
      });
    }
    const place = { file: document.file, line: chunk.startLine, span: chunk.span };
    const text = resolved.code.map((line) => line.text).join("\n");
    this.flow.foreignChunks.push({ ...place, engine, text });
    for (const { name, value, expression } of chunk.options) {
      if (name === "output.var" || name === "connection") {
        this.flow.foreignChunks.push({
          ...place,
          engine: "option",
          text: expression ?? String(value),
        });
      }
    }
    if (findOption(chunk, "output.var") || /^(rcpp|python|js|node)$/i.test(engine)) {
      this.flow.effects.push({ kind: "unknown", name: "", order: this.order++, place });
    }
  }

  private addCode(lines: CodeLine[], setting: Setting): void {
    if (lines.length === 0) return;
    const { text, place } = joinLines(lines);
    const names = analyseCode(text);
    const toleratesErrors = setting.toleratesErrors || this.toleratesErrors;
    const piece: Piece = { ...setting, toleratesErrors, lines, text, place, names };
    this.flow.pieces.push(piece);
    const steps = [...names.uses, ...names.definitions, ...names.effects];
    for (const step of steps.sort((left, right) => left.step - right.step)) {
      if (!("kind" in step)) this.addName(step, piece);
      else if (piece.runs !== "never") this.addEffect(step, piece);
    }
    if (piece.runs !== "never") this.followChunkDefaults(piece);
  }

  private addName(item: Definition | Use, piece: Piece): void {
    const { name, span } = item;
    const isDefinition = "statement" in item;
    const entry: FlowName = {
      name,
      span,
      piece,
      order: this.order++,
      definition: isDefinition ? item : undefined,
      use: isDefinition ? undefined : item,
    };
    this.flow.names.push(entry);
    const namesakes = this.flow.byName.get(name);
    if (namesakes) namesakes.push(entry);
    else this.flow.byName.set(name, [entry]);
  }

  private addEffect(effect: Effect, piece: Piece): void {
    const { kind, name } = effect;
    const place = piece.place(effect.span);
    const target = kind === "source" || kind === "child" ? this.targetOf(effect, piece) : undefined;
    if (target === undefined || this.inclusions++ > maximumInclusions) {
      const unseen = kind === "source" && loadsLibrary(piece) ? "library" : "code";
      const isCode = kind === "source" || kind === "child";
      this.flow.effects.push({ kind: isCode ? unseen : kind, name, order: this.order++, place });
      return;
    }
    if (this.enclosing.includes(target)) return;
    this.enclosing.push(target);
    if (kind === "child") {
      this.addDocument(parseDocument(this.files.read(target) ?? "", target, false), "maybe", piece);
    } else {
      const runs = effect.isConditional ? "maybe" : piece.runs;
      this.addScript(target, { ...piece, runs });
    }
    this.enclosing.pop();
  }

  private targetOf({ kind, span }: Effect, piece: Piece): string | undefined {
    const call = piece.place(span);
    const { notebook } = this.flow;
    if (notebook) {
      return notebook.pathUses.find(
        (use) =>
          use.kind === kind &&
          use.exists &&
          use.file === call.file &&
          contains(call.span, use.span),
      )?.target;
    }
    return findSourcedFile(call.file, piece.text, span, this.files);
  }

  private followChunkDefaults({ text, runs }: Piece): void {
    // A hook or an engine can take the place of R's own evaluation.
    if (/knit_(hooks|engines)\$set\([^]*\b(evaluate|[rR])\s*=/.test(text))
      this.toleratesErrors = true;
    this.hasEngineTemplate ||= /opts_template\$set\([^]*\bengine\s*=/.test(text);
    for (const call of findKnitCalls(text)) {
      const late =
        call.name === "opts_knit$set" && call.arguments.find(({ name }) => name === "eval.after");
      if (late) this.lateOptions = toStrings(literalOf(late.value));
      if (call.name === "knit_exit" || call.name === "opts_hooks$set") this.runsByDefault = "maybe";
      if (call.name === "knit_exit") this.toleratesErrors = true;
      if (call.name !== "opts_chunk$set") continue;
      for (const { name, value } of call.arguments) {
        const literal = runs === "sure" && !call.isConditional ? literalOf(value) : undefined;
        if (name === undefined) this.runsByDefault = "maybe";
        if (name === "engine")
          this.defaultEngine = typeof literal === "string" ? literal : undefined;
        if (name === "eval") this.runsByDefault = certaintyOfEval(literal);
        if (name === "error" && literal !== false) this.toleratesErrors = true;
      }
    }
  }
}
