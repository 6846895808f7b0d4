// Finds the code that a chunk runs: its own, a script's section, another chunk's, or an option's.
import path from "node:path";
import { UserError } from "../../../server/base/errors";
import type { Location } from "../../../server/base/location";
import type { Chunk, CodeLine, FileSource, Literal } from "../../../server/document/model";
import { expandReferences } from "../../../server/document/references";
import { readSections, type SectionOptions } from "../../../server/document/sections";
import { listOf, type Options } from "./options";

/** A call of `read_chunk`, as R recorded it. */
export interface Script {
  /** Null where the call gave `lines`. */
  file: string | null;
  /** The `lines` that the call gave. A file is read anew, unsaved edits included. */
  text: string;
  labels: string | string[] | null;
  from: SectionOptions["from"] | null;
  to: SectionOptions["to"] | null;
  fromOffset: number | number[];
  toOffset: number | number[];
}

export interface CodeSources {
  scripts: Script[];
  /** Those that a label may name. */
  chunks: Chunk[];
  directory: string;
  files: FileSource;
  /** Gets each file that gave code. */
  onRead(file: string): void;
}

/** knitr takes `"a, b"` as two names. */
export function splitNames(value: Literal | undefined): string[] {
  const names = typeof value === "string" ? value.split(/[;,]/) : listOf(value).map(String);
  return names.map((name) => name.trim()).filter(Boolean);
}

export function findCode(
  chunk: Chunk,
  options: Options,
  place: Location,
  sources: CodeSources,
): CodeLine[] {
  const sections = new Map(
    sources.scripts.flatMap((script) => sectionsOf(script, place, sources.files)),
  );
  const lookup = (label: string): CodeLine[] | undefined => {
    const section = sections.get(label);
    if (section) return section;
    const named = sources.chunks.filter((other) => other.label === label);
    const other = named.find(({ code }) => code.length > 0) ?? named[0];
    if (!other) return undefined;
    const literals = Object.fromEntries(other.options.map(({ name, value }) => [name, value]));
    return codeFromOptions(literals, place, sources) ?? other.code;
  };
  const labels = splitNames(options["ref.label"]);
  const own = (): CodeLine[] =>
    sections.get(chunk.label) ??
    (chunk.code.length || !chunk.labelSpan ? chunk.code : (lookup(chunk.label) ?? []));
  const code =
    codeFromOptions(options, place, sources) ??
    (labels.length ? labels.flatMap((label) => lookup(label) ?? []) : own());
  return expandReferences(code, lookup);
}

function codeFromOptions(
  options: Options,
  place: Location,
  sources: CodeSources,
): CodeLine[] | undefined {
  const names = listOf(options.file);
  if (names.length) return names.flatMap((name) => readCode(String(name), place, sources));
  if (options.code === undefined || options.code === null) return undefined;
  const lines = listOf(options.code).flatMap((text) => String(text).split(/\r?\n/));
  return lines.map((text) => ({ ...place, text, offset: 0 }));
}

function readCode(name: string, place: Location, sources: CodeSources): CodeLine[] {
  const file = path.resolve(sources.directory, name);
  const content = sources.files.read(file);
  if (content === undefined) throw new UserError(`Cannot find the file ${name}`, place);
  sources.onRead(file);
  const lines = content.replace(/^\uFEFF|\r?\n$/g, "").split(/\r?\n/);
  return lines.map((text, index) => ({ file, line: index + 1, text, offset: 0 }));
}

function sectionsOf(script: Script, place: Location, files: FileSource): [string, CodeLine[]][] {
  const { file, text, labels, from, to, fromOffset, toOffset } = script;
  const ranges = {
    labels: labels === null ? undefined : [labels].flat(),
    from: from ?? undefined,
    to: to ?? undefined,
    fromOffset,
    toOffset,
  };
  const present = file === null ? undefined : files.read(file);
  const sections = readSections(file ?? place.file, present ?? text, ranges);
  return sections.map(({ label, code }) => [
    label,
    present === undefined ? code.map((line) => ({ ...line, ...place })) : code,
  ]);
}
