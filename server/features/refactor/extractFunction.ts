import path from "node:path";
import { spellName } from "../../analysis/vocabulary";
import { joinLines } from "../../document/lines";
import type { Span } from "../../document/model";
import { findOption } from "../../document/parse";
import { findHereRoot } from "../../document/paths";
import type { Edit } from "../feature";
import { exists, firstFree, indented, insertion, Refusal, relativePath, rString } from "./edits";
import { checkEmbedding, hostsOf } from "./embedding";
import type { Subject } from "./preview";
import { signatureOf, type Signature } from "./signature";
import { statementsOf, type Statement } from "./statements";

/** Signs of values that knitr shows otherwise than `print()` does. */
const richOutput =
  /df[_-]print|knit_print|printr|\brender\s*[=:]|\b(kable|kbl|gt|flextable|datatable|reactable|plot_ly|ggplotly|leaflet|include_graphics|asis_output|tagList|HTML|pander)\s*\(|tags\$/;

interface Extraction {
  name: string;
  /** What leaves the chunk. */
  span: Span;
  definition: string;
  /** What follows the `source()` call. */
  calls: string[];
}

export function extractFunction(
  subject: Subject,
  selection: Span,
): { script: string; edits: Edit[] } {
  const { workspace, notebook, resolved } = subject;
  const { chunk, document, directory } = resolved;
  checkChunk(subject);
  for (const host of hostsOf(subject)) {
    checkEmbedding(resolved, host);
    checkChunk({ ...subject, resolved: host });
  }
  const { root, isWorkflowr } = notebook.project;
  const folder = path.join(isWorkflowr ? root : (findHereRoot(root, workspace.files) ?? root), "R");
  const fileOf = (name: string): string => path.join(folder, `${name}.R`);
  const hasFile = (name: string): boolean => exists(fileOf(name), workspace.files);
  const selected = selectStatements(subject, selection);
  const extract = selected.every((one) => one.definesFunction) ? takeDefinitions : wrapInFunction;
  const { name, span, definition, calls } = extract(subject, selected, hasFile);

  const script = fileOf(name);
  const encoding = /\P{ASCII}/u.test(definition) ? ', encoding = "UTF-8"' : "";
  const source = `source(${rString(relativePath(directory!, script))}${encoding})`;
  const text = [source, ...calls].join(`\n${chunk.indent}`);
  const replacement = { file: document.file, span: joinLines(chunk.code).place(span).span, text };
  return { script, edits: [insertion(script, 0, definition), replacement] };
}

/** Code that only defines functions moves as it is. */
function takeDefinitions(
  { resolved }: Subject,
  statements: Statement[],
  hasFile: (name: string) => boolean,
): Extraction {
  const code = joinLines(resolved.chunk.code).text;
  const span = withComments(code, statements);
  const name = firstFree(toFileName(statements[0]!.surelySets[0]!), "_", hasFile);
  return { name, span, definition: `${code.slice(span.start, span.end)}\n`, calls: [] };
}

function wrapInFunction(
  subject: Subject,
  selected: Statement[],
  hasFile: (name: string) => boolean,
): Extraction {
  const { workspace, notebook, resolved } = subject;
  const { chunk } = resolved;
  const code = joinLines(chunk.code).text;
  const files = [notebook.document.file, ...notebook.codeFiles];
  const allText = files.map((file) => workspace.files.read(file)).join("\n");
  const { statements, signature, returnsLast } = plan(subject, selected, allText);
  // The prefix keeps a chunk named "summary" from masking that function.
  const stem = toFileName(`run_${chunk.labelSpan ? chunk.label : "chunk"}`);
  const name = firstFree(stem, "_", (one) => allText.includes(one) || hasFile(one));

  const span = withComments(code, statements);
  let body = code.slice(span.start, span.end);
  for (const { shows, span: inner } of statements
    .slice(0, returnsLast ? -1 : undefined)
    .reverse()) {
    if (shows !== "value") continue;
    const [start, end] = [inner.start - span.start, inner.end - span.start];
    body = `${body.slice(0, start)}print(${body.slice(start, end)})${body.slice(end)}`;
  }
  const lines = [...body.split("\n"), ...(returnsLast ? [] : [returnedValue(signature)])];
  const parameters = signature.parameters.map(spellName).join(", ");
  // An indent would become part of a string that spans lines.
  const indent = statements.some((one) => one.hasMultilineString) ? "" : "  ";
  const definition = `${name} <- function(${parameters}) {\n${indented(lines, indent)}}\n`;
  return {
    name,
    span,
    definition,
    calls: callLines(`${name}(${parameters})`, signature, `${name}_result`),
  };
}

function toFileName(text: string): string {
  return text.replace(/[^a-z\d]+/gi, "_");
}

function checkChunk({ resolved, notebooks }: Subject): void {
  const { chunk, directory, code, document } = resolved;
  const directories = notebooks
    .flatMap(({ chunks }) =>
      chunks.filter(
        (other) =>
          other.document.file === document.file && other.chunk.startLine === chunk.startLine,
      ),
    )
    .map((other) => other.directory);
  if (
    directory === undefined ||
    new Set(directories).size > 1 ||
    code.some(({ text }) => /\bsetwd\(/.test(text))
  ) {
    throw new Refusal(
      "Only a run can tell this chunk's working directory, so no path to R/ is sure",
    );
  }
  for (const name of ["eval", "echo"]) {
    const option = findOption(chunk, name);
    const isNumbers = [option?.value].flat().some((value) => typeof value === "number");
    if (isNumbers || /^(-|c\()/.test(option?.expression ?? "")) {
      throw new Refusal(`The option ${name} picks statements by number, and those would change`);
    }
  }
  const error = findOption(chunk, "error");
  if (error ? error.value !== false : /opts_chunk\$set\([^)]*error\s*=\s*T/.test(document.text)) {
    throw new Refusal(
      `The chunk '${resolved.label}' carries on after an error, which a function would not`,
    );
  }
}

interface Plan {
  statements: Statement[];
  signature: Signature;
  /** Whether the last statement's value is the function's, for knitr to show. */
  returnsLast: boolean;
}

/** Closing statements that only knitr can show faithfully stay in the chunk. */
function plan(subject: Subject, selected: Statement[], allText: string): Plan {
  const excerpt = joinLines(subject.resolved.chunk.code);
  const lineOf = ({ span }: Statement): number => excerpt.place(span).line;
  const hazardous = selected.find(({ hazard }) => hazard);
  if (hazardous) {
    throw new Refusal(
      `${hazardous.hazard} on line ${lineOf(hazardous)} works differently inside a function`,
    );
  }
  const isUnsure = ({ shows, plotsObject }: Statement): boolean =>
    shows === "unknown" ||
    (shows === "value" && richOutput.test(allText)) ||
    (plotsObject && /\b(library|require|p_load)\(|(?<!knitr|here)::/.test(allText));
  const signature = signatureOf(subject, selected);
  const unsure = selected.findIndex(isUnsure);
  const last = selected.length - 1;
  const returnsLast =
    signature.results.length === 0 && (unsure === last || selected[last]!.shows !== "nothing");
  if (unsure < 0 || (unsure === last && returnsLast))
    return { statements: selected, signature, returnsLast };
  if (unsure === 0 || selected.slice(unsure).some(({ surelySets }) => surelySets[0])) {
    const line = lineOf(selected[unsure]!);
    throw new Refusal(
      `Only a run can tell what line ${line} shows; select the statements before or after it`,
    );
  }
  const statements = selected.slice(0, unsure);
  return { statements, signature: signatureOf(subject, statements), returnsLast: false };
}

/** A bare cursor, or a selection of the header, stands for the whole chunk. */
function selectStatements({ resolved: { chunk } }: Subject, selection: Span): Statement[] {
  const excerpt = joinLines(chunk.code);
  const all = statementsOf(excerpt.text);
  if (!all) throw new Refusal("The chunk is not complete R code by itself");
  const isWhole = selection.start === selection.end || selection.end <= chunk.code[0]!.offset;
  const selected = all.filter((statement) => {
    const { start, end } = excerpt.place(statement.span).span;
    if (isWhole || (selection.start <= start && end <= selection.end)) return true;
    if (end <= selection.start || selection.end <= start) return false;
    throw new Refusal("Select whole statements");
  });
  if (!selected[0]) throw new Refusal("There is no statement to extract");
  return selected;
}

/** The statements with the comments right above them and at the end of their last line. */
function withComments(code: string, statements: Statement[]): Span {
  const [start, end] = [statements[0]!.span.start, statements.at(-1)!.span.end];
  const above = /(?<=^|\n)(?:[ \t]*#(?!\|).*\n)*[ \t]*$/.exec(code.slice(0, start))?.[0] ?? "";
  const beside = /^[ \t]*#.*/.exec(code.slice(end))?.[0] ?? "";
  return { start: start - above.length, end: end + beside.length };
}

function returnedValue({ results }: Signature): string {
  const names = results.map(spellName);
  if (names.length > 1) return `list(${names.map((name) => `${name} = ${name}`).join(", ")})`;
  return names[0] ?? "invisible(NULL)";
}

function callLines(call: string, { results }: Signature, holder: string): string[] {
  const names = results.map(spellName);
  if (names.length < 2) return [names[0] ? `${names[0]} <- ${call}` : call];
  return [
    `${holder} <- ${call}`,
    ...names.map((name) => `${name} <- ${holder}$${name}`),
    `rm(${holder})`,
  ];
}
