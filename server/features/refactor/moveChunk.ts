import path from "node:path";
import { activeOption } from "../../document/chunkCode";
import type { ResolvedChunk } from "../../document/model";
import { findOption } from "../../document/parse";
import { divideScript } from "../../document/sections";
import type { Edit } from "../feature";
import {
  appendTo,
  codeSpan,
  exists,
  firstFree,
  indented,
  insertion,
  Refusal,
  relativePath,
  rString,
  stemOf,
  textsOf,
} from "./edits";
import { isOutsider, isReadBySection, keepsCode, labelsOf, type Subject } from "./preview";

/** Tries the scripts that the notebook reads, then a new one, and takes the first plan that is safe. */
export function moveChunk(subject: Subject): { script: string; edits: Edit[] } {
  const { workspace, resolved, notebooks } = subject;
  const { chunk, document } = resolved;
  checkMovable(subject);
  const emptying = { file: document.file, span: codeSpan(document, chunk), text: "" };
  for (const script of candidateScripts(subject)) {
    const readers = [...notebooks, ...workspace.notebooksUsing(script)];
    if (!isReadBySection(script, readers)) continue;
    const taken = new Set(readers.flatMap(labelsOf));
    const label = chunk.labelSpan
      ? chunk.label
      : firstFree(`${stemOf(document.file)}-chunk`, "-", (name) => taken.has(name));
    const others = readers.filter((reader) => isOutsider(subject, reader));
    if (others.some((other) => labelsOf(other).includes(label))) continue;
    const section = [`## ---- ${label} ----`, ...textsOf(chunk.code), ""].join("\n");
    const addition = appendTo(script, workspace.files.read(script) ?? "", section);
    const readerLabel = firstFree(`read-${stemOf(script)}`, "-", (name) => taken.has(name));
    for (const naming of namings(resolved, label)) {
      for (const reading of readings(subject, script, readerLabel)) {
        const edits = [...reading, ...naming, emptying, addition];
        if (keepsCode(subject, edits, label)) return { script, edits };
      }
    }
  }
  throw new Refusal(
    resolved.directory === undefined
      ? "Only a run can tell this chunk's working directory, so no path to a script is sure"
      : "From a script, knitr would not give every chunk the code that it has now",
  );
}

function checkMovable({ resolved: { chunk, label }, notebooks }: Subject): void {
  const probe = ["## ---- probe", ...textsOf(chunk.code)].join("\n");
  const cut = divideScript("", probe, {})[1];
  if (cut) {
    const { line } = chunk.code[cut.startLine - 2]!;
    throw new Refusal(`In a script, the comment on line ${line} would start another section`);
  }
  for (const other of notebooks.flatMap(({ chunks }) => chunks)) {
    const reference = findOption(other.chunk, "ref.label")?.expression ?? "";
    const template = findOption(other.chunk, "opts.label");
    const inherits = template || /^I\(/.test(reference);
    if (inherits && JSON.stringify(other.chunk.lines).includes(label) && other.chunk !== chunk) {
      throw new Refusal(`The chunk '${other.label}' inherits options, which a script cannot hold`);
    }
    if (/\ball_(rcpp_)?labels\(/.test(other.chunk.lines.join("\n"))) {
      throw new Refusal(`The chunk '${other.label}' lists all labels, and that list would change`);
    }
  }
}

function candidateScripts({ workspace, notebook, resolved }: Subject): string[] {
  const { root, isWorkflowr } = notebook.project;
  const read = notebook.pathUses.filter((use) => use.kind === "read_chunk" && use.exists);
  const scripts = read.map(({ target }) => target).filter((file) => /\.r$/i.test(file));
  const fileOf = (name: string): string => path.join(root, isWorkflowr ? "code" : "", `${name}.R`);
  const stem = `${stemOf(resolved.document.file)}-chunks`;
  const name = firstFree(stem, "-", (name) => exists(fileOf(name), workspace.files));
  return [...new Set(scripts), fileOf(name)];
}

/** Naming a chunk renumbers the figures of later unnamed ones; `ref.label` does not. */
function namings({ chunk, document }: ResolvedChunk, label: string): Edit[][] {
  if (chunk.labelSpan) return [[]];
  const [opening, gap] = /^[^{]*\{\w+([ ,]*)/.exec(chunk.lines[0]!)!;
  const end = document.text.indexOf(opening, chunk.span.start) + opening.length;
  const span = { start: end - gap!.length, end };
  const comma = document.text[end] === "}" ? "" : ", ";
  return [label, `ref.label=${rString(label)}`].map((text) => [
    { file: document.file, span, text: ` ${text}${comma}` },
  ]);
}

/** The ways to have the script read before its code is first needed, the least visible first. */
function readings({ notebook, resolved }: Subject, script: string, label: string): Edit[][] {
  const isInFile = ({ document }: ResolvedChunk): boolean => document === resolved.document;
  const chunks = notebook.chunks.filter(isInFile);
  const own = resolved.chunk.code;
  const holdsCode = ({ code }: ResolvedChunk): boolean =>
    code.some(({ file, line }) => own.some((mine) => mine.line === line && mine.file === file));
  const first = chunks.find(holdsCode) ?? resolved;
  const plans: Edit[][] = notebook.codeFiles.includes(script) ? [[]] : [];
  const { document, directory, chunk } = first;
  if (directory === undefined) return plans;
  const call = `knitr::read_chunk(${rString(relativePath(directory, script))})`;
  const setup = chunks.slice(0, chunks.indexOf(first)).find(isHiddenSetup);
  const mayCache = /\bcache\s*[=:]/.test(notebook.document.text + document.text);
  if (setup?.directory === directory && !mayCache) {
    const { end } = codeSpan(document, setup.chunk);
    plans.push([insertion(document.file, end, indented([call], setup.chunk.indent))]);
  }
  // A cached or skipped call would read nothing. Without a label, it takes over the chunk's number.
  const name = resolved.chunk.labelSpan ? ` ${label},` : "";
  for (const heading of new Set([name, ` ${label},`])) {
    const header = `\`\`\`{r${heading} include=FALSE, eval=TRUE, cache=FALSE}`;
    const start = document.text.indexOf(chunk.lines[0]!, chunk.span.start);
    plans.push([insertion(document.file, start, indented([header, call, "```"], chunk.indent))]);
  }
  return plans;
}

function isHiddenSetup({ chunk, label }: ResolvedChunk): boolean {
  const isHidden = activeOption(chunk, "include")?.value === false;
  return label === "setup" && isHidden && chunk.closed && chunk.engine === "r" && !!chunk.code[0];
}
