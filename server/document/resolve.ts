import path from "node:path";
import { UserError } from "../base/errors";
import { activeOption, findChunkCode, openOptionFiles, placeOfChunk, type Turn } from "./chunkCode";
import { certaintyOfEval, followCode, type Scope } from "./codeEffects";
import { findExecution, forbidsChunks } from "./execution";
import { KnitState, weakest, type Certainty } from "./knitState";
import { defineChunk, reportUnknownLabels } from "./labelProblems";
import { LIMITS } from "./limits";
import { linesAt, placeOfLine, problemAt, splitLines } from "./lines";
import type {
  Chunk,
  Document,
  FileSource,
  Notebook,
  Problem,
  QuartoRules,
  ResolvedChunk,
} from "./model";
import { chunksOf, findOption, isQuartoPath, parseDocument } from "./parse";
import { findProject, loneProject } from "./project";
import { openInclude } from "./quarto/openInclude";
import { unsupportedInChunk } from "./quarto/unsupported";

/** How a document comes to be knitted. */
interface Inclusion {
  reached: Certainty;
  /** The files that include it, the notebook first. */
  parents: string[];
  /** False for the child of a `knit_child()` call, whose chunks are part of that call's run. */
  isListed: boolean;
}

/** Follows a notebook as knitr would, without running it. Needs `loadRParser`. */
export function resolveNotebook(
  file: string,
  files: FileSource,
  rules: QuartoRules = "all",
): Notebook {
  file = path.resolve(file);
  const text = files.read(file);
  const trouble = files.troubleWith?.(file);
  if (text === undefined && trouble)
    throw new UserError(`This file ${trouble.message}`, { file, line: 1 });
  if (text === undefined) throw new UserError(`Cannot read ${file}: there is no such file`);
  const document = parseDocument(text, file, rules === "all" && isQuartoPath(file));
  const problems: Problem[] = [];
  const project = readSettings(() => findProject(document, files), files, problems);
  const execution = readSettings(
    () => findExecution(document, files, rules, problems),
    files,
    problems,
  );
  const notebook: Notebook = {
    document,
    project: {
      ...(project ?? loneProject(file)),
      ...(execution?.directory && { knitDirectory: execution.directory, setsRootDirectory: true }),
    },
    ...(execution && { execution }),
    chunks: [],
    sections: [],
    codeFiles: [],
    labelUses: [],
    pathUses: [],
    problems,
  };
  const state = new KnitState(notebook, files);
  const { root, sourceDirectory } = notebook.project;
  for (const each of [
    file,
    path.join(root, "_workflowr.yml"),
    path.join(sourceDirectory, "_site.yml"),
  ])
    state.reportTrouble(each, each === file ? text : "");
  followDocument(state, document, { reached: "sure", parents: [], isListed: true });
  reportUnknownLabels(state);
  return notebook;
}

/** A bad setting becomes a problem, which keeps the notebook from being run. */
function readSettings<Settings>(
  read: () => Settings,
  files: FileSource,
  problems: Problem[],
): Settings | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UserError) || !error.location) throw error;
    const { file, line } = error.location;
    const found = splitLines(file, files.read(file) ?? "")[line - 1];
    const place = placeOfLine(found ?? { file, line, offset: 0, text: "" });
    problems.push(problemAt(place, "error", "bad-config", error.message));
    return undefined;
  }
}

function followDocument(state: KnitState, document: Document, inclusion: Inclusion): void {
  const { file, frontMatter } = document;
  for (const problem of document.problems) {
    // knitr drops a child's front matter unread.
    const isDropped = inclusion.parents[0] && problem.span.start < (frontMatter?.span.end ?? 0);
    const mildest = state.severityFor(isDropped ? "maybe" : inclusion.reached);
    const severity = problem.severity === "error" ? mildest : problem.severity;
    state.report(problem, severity, problem.code, problem.message);
  }
  // knitr reads a whole document before it runs any of it.
  const labels = new Map(
    chunksOf(document).map((chunk) => [
      chunk,
      defineChunk(state, document, chunk, inclusion.reached),
    ]),
  );
  for (const block of document.blocks) {
    if (block.kind === "chunk" && block.include) {
      followInclude(state, document, block, inclusion);
      continue;
    }
    if (block.kind === "chunk") {
      const label = labels.get(block)!;
      followChunk({ state, document, chunk: block, label, reached: inclusion.reached }, inclusion);
      continue;
    }
    if (state.notebook.execution?.off === "all") continue;
    for (const { line, codeSpan } of block.inlines) {
      const text = document.text.slice(codeSpan.start, codeSpan.end);
      const certainty = weakest(inclusion.reached, state.runsByDefault);
      const scope = createScope(state, file, inclusion, certainty);
      followCode([{ file, line, offset: codeSpan.start, text }], scope);
    }
  }
}

function followChunk(turn: Turn, inclusion: Inclusion): void {
  const { state, document, chunk, label } = turn;
  const certainty = weakest(turn.reached, certaintyOfRunning(turn));
  const scope = createScope(state, document.file, inclusion, certainty);
  const resolved: ResolvedChunk = {
    chunk,
    document,
    label,
    ...findChunkCode(turn),
    ...(scope.directory !== undefined && { directory: scope.directory }),
    ...(state.notebook.execution?.off && certainty === "never" && { isOff: true }),
    children: [],
  };
  if (inclusion.isListed) state.notebook.chunks.push(resolved);
  if (state.notebook.execution?.setUp && turn.reached !== "never")
    for (const problem of unsupportedInChunk(document, chunk)) state.add(problem);
  if (activeOption(chunk, "child")) {
    // knitr ignores the code of a chunk that has children.
    resolved.code = [];
    followChildren(turn, resolved, inclusion, certainty);
  } else if (chunk.engine === "r") {
    const error = findOption(chunk, "error");
    followCode(resolved.code, { ...scope, toleratesErrors: !!error && error.value !== false });
  } else if (certainty !== "never") {
    const { start, end } = chunk.span;
    const written = document.text.slice(start, end);
    state.noteForeignChunk(linesAt(document.file, chunk.startLine, start, written));
  }
}

/** No `eval` bears on an include, and one that cannot be had keeps the notebook from being run. */
function followInclude(
  state: KnitState,
  document: Document,
  chunk: Chunk,
  inclusion: Inclusion,
): void {
  const { label } = chunk;
  const resolved: ResolvedChunk = {
    chunk,
    document,
    label,
    code: [],
    codeIsKnown: true,
    children: [],
  };
  state.notebook.chunks.push(resolved);
  const parents = [...inclusion.parents, document.file];
  const included = openInclude(state, document, chunk, parents);
  if (!included) return;
  resolved.children.push(included);
  followDocument(state, included, { ...inclusion, parents });
}

function followChildren(
  turn: Turn,
  resolved: ResolvedChunk,
  inclusion: Inclusion,
  reached: Certainty,
): void {
  const { state, document, chunk } = turn;
  const parents = [...inclusion.parents, document.file];
  for (const script of openOptionFiles(turn, activeOption(chunk, "child")!, "child", reached)) {
    if (reached === "never") continue;
    if (!script) {
      resolved.codeIsKnown = false;
      state.labels.doubt();
    } else if (parents.includes(script.file)) {
      const message = `The child ${path.basename(script.file)} includes itself`;
      const severity = state.severityFor(reached);
      state.report(placeOfChunk(document, chunk), severity, "cyclic-reference", message);
    } else if (parents.length > LIMITS.childDepth) {
      const message = `Children are nested over ${LIMITS.childDepth} deep, the limit`;
      state.report(placeOfChunk(document, chunk), "error", "too-large", message);
    } else {
      const child = parseDocument(script.text, script.file, false);
      resolved.children.push(child);
      // The chunk's options are the defaults of its child's chunks.
      const error = findOption(chunk, "error");
      const inside = error && error.value !== false ? "maybe" : reached;
      const outerDefault = state.runsByDefault;
      const setsEval = findOption(chunk, "eval") !== undefined;
      if (setsEval) state.runsByDefault = reached;
      followDocument(state, child, { ...inclusion, reached: inside, parents });
      if (setsEval) state.runsByDefault = outerDefault;
    }
  }
}

function createScope(
  state: KnitState,
  file: string,
  inclusion: Inclusion,
  certainty: Certainty,
): Scope {
  return {
    state,
    directory: state.directoryFor(file),
    certainty,
    toleratesErrors: false,
    sourcing: [],
    knitChild(child) {
      const parents = [...inclusion.parents, file];
      if (parents.includes(child.file) || parents.length > LIMITS.childDepth) return;
      const document = parseDocument(child.text, child.file, false);
      followDocument(state, document, { reached: "maybe", parents, isListed: false });
    },
  };
}

function certaintyOfRunning({ state, chunk }: Turn): Certainty {
  // knitr takes a child in before the hook that turns chunks off.
  if (forbidsChunks(state.notebook.execution) && !activeOption(chunk, "child")) return "never";
  const option = findOption(chunk, "eval");
  if (option) return certaintyOfEval(option.value);
  return activeOption(chunk, "opts.label") ? "maybe" : state.runsByDefault;
}
