import { splitLines } from "../../document/lines";
import type { ChunkOption, LabelUse, Section, Span } from "../../document/model";
import { findOption } from "../../document/parse";
import type { Edit } from "../feature";
import { codeSpan, firstFree, indented, Refusal, textsOf, wholeLines } from "./edits";
import {
  isOutsider,
  isReadBySection,
  keepsCode,
  labelsOf,
  readChunkLine,
  type Subject,
} from "./preview";

export interface ExternalUse {
  use: LabelUse;
  section: Section;
}

/** How the chunk draws on a script: by the reference at `span` if there is one. */
export function findExternalUse(
  { notebook, resolved }: Subject,
  span: Span,
): ExternalUse | undefined {
  const { chunk, document } = resolved;
  const found = notebook.labelUses.flatMap((use) => {
    const { file, line, kind, label, target } = use;
    const isInside = file === document.file && line >= chunk.startLine && line <= chunk.endLine;
    if (!isInside || kind === "dependson") return [];
    const section = notebook.sections.find(
      (one) => one.label === label && one.file === target?.file && one.startLine === target.line,
    );
    return section ? [{ use, section }] : [];
  });
  const isAtSpan = ({ use }: ExternalUse): boolean => {
    const { start, end } = wholeLines(document.text, use.span);
    return start <= span.start && span.start < end;
  };
  return found.find(isAtSpan) ?? found[0];
}

export function inlineChunk(subject: Subject, external: ExternalUse): Edit[] {
  const { chunk, document, code, codeIsKnown } = subject.resolved;
  const { use, section } = external;
  const { file, text } = document;
  if (!codeIsKnown) throw new Refusal("Only a run can tell which code this chunk gets");
  const fill = (lines: string[]): Edit => {
    const own = textsOf(chunk.code).join("\n").trim();
    if (own && own !== lines.join("\n").trim()) {
      throw new Refusal(
        "The chunk has code of its own, which knitr ignores; move or delete it first",
      );
    }
    return { file, span: codeSpan(document, chunk), text: indented(lines, chunk.indent) };
  };
  if (use.kind === "chunk") return inlineByLabel(subject, section, fill(textsOf(section.code)));
  let edits: Edit[];
  if (use.kind === "reference") {
    const span = wholeLines(text, use.span);
    const indent = text.slice(span.start, use.span.start - "<<".length);
    edits = [{ file, span, text: indented(textsOf(section.code), indent) }];
  } else {
    const span = spanOfOption(text, findOption(chunk, "ref.label")!);
    edits = [{ file, span, text: "" }, fill(textsOf(code))];
  }
  if (!keepsCode(subject, edits)) throw new Refusal(changesCode);
  return edits;
}

const changesCode = "Inside the notebook, knitr would read this code differently";

/** `read_chunk` overrides a chunk's own code, so the section, the call or the label has to go. */
function inlineByLabel(subject: Subject, section: Section, filling: Edit): Edit[] {
  const { workspace, notebooks, resolved } = subject;
  const { chunk, document } = resolved;
  const { label } = section;
  const readers = workspace.notebooksUsing(section.file);
  const isShared = readers.some(
    (reader) => isOutsider(subject, reader) && mayUse(reader.labelUses, label, reader.chunks),
  );
  const removals = [removeCall(subject, section)];
  if (!isShared && isReadBySection(section.file, readers)) {
    removals.unshift(removeSection(section, workspace.files.read(section.file) ?? ""));
  }
  const readsTwice = subject.notebook.sections.filter((other) => other.label === label).length > 1;
  for (const removal of readsTwice ? [] : removals) {
    if (removal && keepsCode(subject, [filling, removal])) return [filling, removal];
  }

  const mentions = [`fig:${label}`, `tab:${label}`, `@${label}`, `/${label}-`];
  if (mentions.some((mention) => document.text.includes(mention))) {
    throw new Refusal(
      `The section must stay, so the chunk needs a new label, but the text refers to '${label}'`,
    );
  }
  const taken = new Set(notebooks.flatMap(labelsOf));
  const newLabel = firstFree(`${label}-local`, "-", (name) => taken.has(name));
  const followers = subject.notebook.labelUses.filter(
    (use) =>
      use.kind === "dependson" &&
      use.file === document.file &&
      document.text.slice(use.span.start, use.span.end) === label,
  );
  const renames = [chunk.labelSpan!, ...followers.map(({ span }) => span)];
  const edits = [
    ...renames.map((span) => ({ file: document.file, span, text: newLabel })),
    filling,
  ];
  if (!keepsCode(subject, edits, newLabel)) throw new Refusal(changesCode);
  return edits;
}

function mayUse(uses: LabelUse[], label: string, chunks: { codeIsKnown: boolean }[]): boolean {
  return uses.some((use) => use.label === label) || chunks.some((chunk) => !chunk.codeIsKnown);
}

function removeSection({ file, startLine, endLine }: Section, text: string): Edit {
  const lines = splitLines(file, text);
  const span = { start: lines[startLine - 1]!.offset, end: lines[endLine]?.offset ?? text.length };
  // read_chunk warns about a script without lines.
  const isAll = startLine === 1 && endLine === lines.length;
  return { file, span, text: isAll ? "# Chunks for knitr::read_chunk().\n" : "" };
}

/** Only where the one call stands alone on a line that the page does not show. */
function removeCall(
  { notebook, resolved: { document } }: Subject,
  section: Section,
): Edit | undefined {
  const [call, another] = notebook.pathUses.filter(({ target }) => target === section.file);
  if (call?.file !== document.file || another) return undefined;
  const holder = notebook.chunks.find(
    (other) =>
      other.document === document && other.chunk.code.some(({ line }) => line === call.line),
  )?.chunk;
  const line = holder?.code.find(({ line }) => line === call.line);
  if (!holder || !line || !readChunkLine.test(line.text)) return undefined;
  if (!["include", "echo"].some((name) => findOption(holder, name)?.value === false))
    return undefined;
  const isAll = holder.code.length === 1 && holder.labelSpan;
  return {
    file: call.file,
    span: isAll ? holder.span : wholeLines(document.text, call.span),
    text: "",
  };
}

/** An option with the comma that joins it to the others, or with its `#|` lines. */
function spanOfOption(text: string, { nameSpan, valueSpan, syntax }: ChunkOption): Span {
  const span = { start: nameSpan.start, end: valueSpan.end };
  const lines = wholeLines(text, span);
  const [before, after] = [text.slice(lines.start, span.start), text.slice(span.end, lines.end)];
  if (syntax === "pipe" && /\| +$/.test(before) && /^,?\s*$/.test(after)) return lines;
  const comma = /^\s*,\s*/.exec(after)?.[0];
  if (comma) return { start: span.start, end: span.end + comma.length };
  return { start: span.start - /[ ,]*$/.exec(before)![0].length, end: span.end };
}
