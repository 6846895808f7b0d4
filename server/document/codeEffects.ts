import path from "node:path";
import { UserError } from "../base/errors";
import type { Certainty, KnitState, Script } from "./knitState";
import { joinLines, splitLines, type Excerpt } from "./lines";
import type { CodeLine, PathUse, Section } from "./model";
import { evaluatePaths, findUpwards, locateFile } from "./paths";
import { findKnitCalls, type KnitCall } from "./rCalls";
import type { RExpression } from "./rSyntax";
import { literalOf, matchArguments, toStrings, toVector } from "./rValues";
import { divideScript, type SectionOptions } from "./sections";

export interface Scope {
  state: KnitState;
  /** The working directory, which `setwd` changes for the rest of the chunk. */
  directory: string | undefined;
  certainty: Certainty;
  /** Whether the chunk has `error = TRUE`. */
  toleratesErrors: boolean;
  /** The scripts being sourced, outermost first. */
  sourcing: string[];
  knitChild(child: Script): void;
}

interface Site {
  call: KnitCall;
  excerpt: Excerpt;
  scope: Scope;
  isSure: boolean;
}

/** Applies what R code does to the knit: the scripts it reads and the options it sets. */
export function followCode(code: CodeLine[], scope: Scope): void {
  if (scope.certainty === "never") return;
  const excerpt = joinLines(code);
  const { state } = scope;
  state.noteCode(code, excerpt.text);
  for (const call of findKnitCalls(excerpt.text)) {
    const isSure = scope.certainty === "sure" && !call.isConditional;
    const site = { call, excerpt, scope, isSure };
    if (call.name === "read_chunk") readChunk(site);
    else if (call.name.endsWith("source")) source(site);
    else if (call.name === "knit_child") knitChild(site);
    else if (call.name === "opts_knit$set") setKnitOptions(site);
    else if (call.name === "opts_chunk$set") setChunkOptions(site);
    else if (call.name === "i_am") setHereRoot(site);
    else if (call.name === "setwd") scope.directory = undefined;
    else if (call.name === "knit_exit") state.mayTolerateErrors = true;
    else if (call.name === "opts_hooks$set") state.runsByDefault = "maybe";
    else state.labels.doubt();
  }
}

function evaluatePath({ scope }: Site, expression: RExpression | undefined): string | undefined {
  const paths = evaluatePaths(expression, scope.state.pathContext(scope.directory));
  return paths?.length === 1 ? paths[0] : undefined;
}

function open(
  site: Site,
  kind: PathUse["kind"],
  expression: RExpression | undefined,
): Script | undefined {
  const { call, excerpt, scope } = site;
  const name = evaluatePath(site, expression);
  if (!expression || name === undefined) return undefined;
  const { start, end } = expression.span;
  const quote = excerpt.text.slice(start + 1, end - 1) === name ? 1 : 0;
  const place = excerpt.place({ start: start + quote, end: end - quote });
  // A guarded call may well be meant for a file that is not there.
  const guarded = call.isConditional ? "never" : undefined;
  const certainty = guarded ?? (scope.toleratesErrors ? "maybe" : scope.certainty);
  return scope.state.open({ ...place, kind }, name, scope.directory, certainty);
}

function source(site: Site): void {
  const { scope, call, isSure } = site;
  const script = open(site, "source", matchArguments(call, ["file"]).get("file"));
  if (!script) scope.state.mayHaveWrittenFiles = true;
  if (!script || scope.sourcing.includes(script.file)) return;
  const chdir = call.arguments.find((argument) => argument.name === "chdir");
  const moves = chdir ? literalOf(chdir.value) : false;
  const movedTo = moves === true ? path.dirname(script.file) : undefined;
  const inner: Scope = {
    ...scope,
    directory: moves === false ? scope.directory : movedTo,
    certainty: isSure ? "sure" : "maybe",
    sourcing: [...scope.sourcing, script.file],
  };
  followCode(splitLines(script.file, script.text), inner);
  if (moves === false) scope.directory = inner.directory;
}

function knitChild(site: Site): void {
  const { scope, call } = site;
  const hasText = call.arguments.some((argument) => argument.name === "text");
  const input = hasText ? undefined : matchArguments(call, ["input"]).get("input");
  const child = open(site, "child", input);
  if (child) scope.knitChild(child);
  else scope.state.labels.doubt();
}

const readChunkParameters =
  "path lines labels from to from.offset to.offset roxygen_comments".split(" ");

function readChunk(site: Site): void {
  const { state } = site.scope;
  const given = matchArguments(site.call, readChunkParameters);
  const lines = given.get("lines");
  const script = open(site, "read_chunk", lines ? fileReadBy(lines) : given.get("path"));
  const options = sectionOptions(given);
  if (!script || !options) return state.labels.doubt();
  let sections: Section[];
  try {
    sections = divideScript(script.file, script.text, options);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    // Only a warning, since R's patterns are not quite JavaScript's.
    state.report(site.excerpt.place(site.call.span), "warning", "bad-section", error.message);
    return state.labels.doubt();
  }
  for (const section of sections) {
    const { label, file, startLine: line, code } = section;
    const start = code[0]?.offset ?? 0;
    const place = { file, line, span: section.labelSpan ?? { start, end: start } };
    state.labels.set(label || state.labels.nextUnnamed(), { code, place, isKnown: site.isSure });
    if (label && state.isNew(`section ${label}`, place)) state.notebook.sections.push(section);
  }
}

/** The path in `readLines(path)` and its like. */
export function fileReadBy(expression: RExpression | undefined): RExpression | undefined {
  if (expression?.kind !== "call" || !/^(readLines|read_(utf8|all|lines))$/.test(expression.name)) {
    return undefined;
  }
  const [first, ...rest] = expression.arguments;
  const readsAll = rest.every((argument) => /^(warn|encoding)$/.test(argument.name ?? ""));
  return readsAll ? first?.value : undefined;
}

/** Undefined where only a run can tell. */
function sectionOptions(given: Map<string, RExpression>): SectionOptions | undefined {
  const values = readChunkParameters
    .slice(2)
    .map((name) => (given.has(name) ? literalOf(given.get(name)) : null));
  if (!values.every((value) => value !== undefined)) return undefined;
  const [labels, from, to, fromOffset, toOffset, roxygenComments] = values;
  const bounds = (value: typeof from): (number | string)[] | undefined =>
    value === null || value === undefined
      ? undefined
      : toVector(value).map((item) => (typeof item === "string" ? item : Number(item)));
  return {
    labels: labels === null ? undefined : toStrings(labels),
    from: bounds(from),
    to: bounds(to),
    fromOffset: bounds(fromOffset)?.map(Number),
    toOffset: bounds(toOffset)?.map(Number),
    roxygenComments: roxygenComments !== false,
  };
}

function setKnitOptions(site: Site): void {
  const { state } = site.scope;
  for (const { name, value } of site.call.arguments) {
    if (name === undefined || name === "child.path") state.root = { directory: undefined };
    if (name !== "root.dir") continue;
    const folder = site.isSure ? evaluatePath(site, value) : undefined;
    // knitr goes there from the folder in which the knit began, not from the chunk's.
    const start = path.dirname(state.notebook.document.file);
    const isUnset = site.isSure && literalOf(value) === null;
    state.root = isUnset ? undefined : { directory: folder && locateFile(start, folder) };
  }
}

function setChunkOptions({ call, scope: { state }, isSure }: Site): void {
  for (const { name, value } of call.arguments) {
    const literal = isSure ? literalOf(value) : undefined;
    if (name === "error" && literal !== false) state.mayTolerateErrors = true;
    if (name === undefined) state.runsByDefault = "maybe";
    if (name === "eval") state.runsByDefault = certaintyOfEval(literal);
  }
}

export function certaintyOfEval(value: unknown): Certainty {
  if (typeof value !== "boolean") return "maybe";
  return value ? "sure" : "never";
}

function setHereRoot(site: Site): void {
  const { state, directory } = site.scope;
  const name = evaluatePath(site, site.call.arguments[0]?.value);
  const holds = (folder: string): boolean =>
    name !== undefined && state.files.read(path.join(folder, name)) !== undefined;
  state.here = { directory: directory && findUpwards(directory, holds) };
}
