import { flowOf, namesDefinedBefore, outputsOf } from "../../analysis/flow";
import { analyseCode } from "../../analysis/names";
import { joinLines } from "../../document/lines";
import type { Notebook, Span } from "../../document/model";
import { findTextUses } from "../names/textUses";
import { Refusal, textsOf } from "./edits";
import type { Subject } from "./preview";
import type { Statement } from "./statements";

export interface Signature {
  parameters: string[];
  results: string[];
}

/** Code that can reach a variable without naming it: by a string, or by a model's stored call. */
const reachesByText =
  /\b(get0?|mget|exists|ls|eval|save|save\.image|do\.call|match\.fun|knit_child|knit_expand|update|step|stepAIC|add1|drop1)\s*\(/;

/** What the statements take from the workspace, and what they must give back to it. */
export function signatureOf(subject: Subject, statements: Statement[]): Signature {
  const { workspace, notebook, resolved } = subject;
  const excerpt = joinLines(resolved.chunk.code);
  const span = { start: statements[0]!.span.start, end: statements.at(-1)!.span.end };
  const { definitions, uses } = analyseCode(excerpt.text.slice(span.start, span.end));
  const flow = flowOf(notebook, workspace.files);
  const { file, span: inFile } = excerpt.place(span);
  const earlier = namesDefinedBefore(flow, { file, offset: inFile.start });
  const known = new Map(earlier.map((definition) => [definition.name, definition]));

  const sets = new Set(
    [...definitions, ...uses.filter((use) => use.isUpdated)].map(({ name }) => name),
  );
  const isSetBefore = (name: string, offset: number): boolean =>
    statements.some((one) => one.span.end <= span.start + offset && one.surelySets.includes(name));
  const parameters = new Set(
    uses
      .filter(({ name, isCall }) => !isCall && known.get(name)?.isFunction === false)
      .filter((use) => !isSetBefore(use.name, use.span.start))
      .map(({ name }) => name),
  );

  const elsewhere = codeElsewhere(subject, span);
  const results = [...sets].filter(isNeededLater(subject, span, elsewhere));
  for (const name of results) {
    if (isSetBefore(name, Infinity)) continue;
    if (known.has(name)) parameters.add(name);
    else if (!uses.some((use) => use.name === name && use.isUpdated)) {
      throw new Refusal(`'${name}' may be needed later, but this code does not always set it`);
    }
  }

  const locals = new Set([...sets, ...parameters]);
  if (uses.some(({ name, isCall }) => known.get(name)?.isFunction || (isCall && known.has(name)))) {
    checkCallees(elsewhere, sets, locals);
  }
  // Functions and ggplot's aesthetics look their variables up when they are used.
  const keepsFunction = definitions.some(
    ({ name, isFunction }) => isFunction && results.includes(name),
  );
  const keepsPlot = results.length > 0 && uses.some(({ name }) => name === "aes");
  const later = laterCode(subject, span).flatMap((code) => analyseCode(code).definitions);
  for (const { name, inFunction, isMasked } of uses) {
    const isCaptured =
      locals.has(name) && ((inFunction && keepsFunction) || (isMasked && keepsPlot));
    if (isCaptured && later.some((other) => other.name === name)) {
      throw new Refusal(`What this code makes would no longer see later changes to '${name}'`);
    }
  }
  return { parameters: [...parameters], results };
}

/** The notebook's own functions see the workspace, not the variables of their caller. */
function checkCallees(elsewhere: string[], sets: Set<string>, locals: Set<string>): void {
  const uses = elsewhere.flatMap((code) => analyseCode(code).uses);
  const read = uses.find(({ name, inFunction }) => inFunction && sets.has(name))?.name;
  const assigning = elsewhere.flatMap((code) => code.match(/^.*(<<-|assign\().*/gm) ?? []);
  const shared = read ?? wordsIn(assigning.join(" ")).find((name) => locals.has(name));
  if (shared)
    throw new Refusal(`A function defined elsewhere uses '${shared}', which would become local`);
}

function isNeededLater(
  subject: Subject,
  span: Span,
  elsewhere: string[],
): (name: string) => boolean {
  const { workspace, notebook, notebooks, resolved } = subject;
  const { chunk, label } = resolved;
  const later = laterCode(subject, span);
  const isReused = notebook.labelUses.some(
    (use) => use.label === label && use.kind !== "dependson",
  );
  const isOpaque = (one: Notebook): boolean => one.chunks.some(({ codeIsKnown }) => !codeIsKnown);
  if (
    isReused ||
    notebooks.length > 1 ||
    isOpaque(notebook) ||
    later.some((code) => reachesByText.test(code))
  ) {
    return () => true;
  }
  const flow = flowOf(notebook, workspace.files);
  const outputs = outputsOf(flow, resolved);
  const needed = new Set([
    ...outputs.filter(({ isUsedLater }) => isUsedLater).map(({ name }) => name),
    ...analyseCode(later[0]!).uses.map(({ name }) => name),
    ...elsewhere.flatMap((code) =>
      analyseCode(code)
        .uses.filter((use) => use.inFunction)
        .map(({ name }) => name),
    ),
    // Strings for glue() and formulas, other engines, and options that knitr evaluates afterwards.
    ...wordsIn(later.flatMap((code) => code.match(/"[^"]*"|'[^']*'/g) ?? []).join(" ")),
    ...wordsIn(chunk.options.map(({ expression }) => expression ?? "").join(" ")),
    ...notebook.chunks
      .filter((other) => other.chunk.engine !== "r")
      .flatMap((other) => wordsIn(textsOf(other.code).join(" "))),
  ]);
  const own = analyseCode(textsOf(chunk.code).join("\n")).definitions;
  // An S3 method is used without being named.
  const isMethod = (name: string): boolean =>
    name.includes(".") && own.some((one) => one.name === name && one.isFunction);
  const isUpdateOnly = (name: string): boolean => !outputs.some((output) => output.name === name);
  // A template or a formula's text may be written above, and read below.
  const isInText = (name: string): boolean => findTextUses([flow], name).length > 0;
  return (name) => needed.has(name) || isMethod(name) || isUpdateOnly(name) || isInText(name);
}

function wordsIn(text: string): string[] {
  return (text.match(/[\p{L}.][\p{L}\p{N}._]*/gu) ?? []).flatMap((word) => [
    word,
    word.replace(/^r\./, ""),
  ]);
}

/** The rest of the chunk, then later chunks and inline code. */
function laterCode({ notebook, resolved }: Subject, span: Span): string[] {
  const chunks = notebook.chunks.slice(notebook.chunks.indexOf(resolved) + 1);
  const inlines = resolved.document.blocks.flatMap((block) =>
    block.kind === "prose" && block.startLine > resolved.chunk.endLine ? block.inlines : [],
  );
  return [
    joinLines(resolved.chunk.code).text.slice(span.end).replace(/^\s*;/, ""),
    ...chunks.map(({ code }) => joinLines(code).text),
    ...inlines.map(({ code }) => code),
  ];
}

/** All R code of the knit but the statements themselves. */
function codeElsewhere(subject: Subject, span: Span): string[] {
  const { workspace, notebook, resolved } = subject;
  const chunks = notebook.chunks.slice(0, notebook.chunks.indexOf(resolved));
  const sourced = notebook.pathUses.filter(({ kind }) => kind === "source");
  return [
    ...sourced.map(({ target }) => workspace.files.read(target) ?? ""),
    ...chunks.map(({ code }) => joinLines(code).text),
    joinLines(resolved.chunk.code).text.slice(0, span.start),
    ...laterCode(subject, span),
  ];
}
