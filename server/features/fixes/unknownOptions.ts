import { remember } from "../../base/remember";
import { problemAt } from "../../document/lines";
import type { Chunk, ChunkOption, Document, Notebook, Span } from "../../document/model";
import { chunksOf } from "../../document/parse";
import { chunkOptions } from "../completion/chunkOptions";
import { documentsOf, replacing, type Finding } from "./fix";
import { nearest } from "./nearest";

const byName = new Map(chunkOptions.map((option) => [option.name, option]));

/** Options of packages and of older knitr that lie close to one of the table's. */
const otherOptions =
  /^(fig\.(cur|num|pos|cap\..*|location|name|margin)|t(ab|bl)\..*|out\.(lines|type)|output\..*|context|exercise.*|messages?\..*|caption|title|name|time|file\..*|labels?\..*|eval\..*|rgl|par|mar|crop|cex|dep|env|def)$/;

const intendedName = remember((name) => {
  if (byName.has(name) || otherOptions.test(name)) return undefined;
  // One slip turns a short word into any other.
  const names = [...byName.keys()].filter(
    (known) => known.length > 4 || /^(echo|eval)$/.test(known),
  );
  return nearest(name, names, name.length < 4 ? 0 : name.length < 10 ? 1 : 2);
});

/** Near misses only: a hook may give any other name or value a meaning. */
export function findUnknownOptions(
  notebook: Notebook,
  readFile: (file: string) => string,
): Finding[] {
  const findings = documentsOf(notebook).flatMap((document) =>
    chunksOf(document).flatMap((chunk) =>
      chunk.options.flatMap(
        (option) => checkName(document, chunk, option) ?? checkValue(document, chunk, option) ?? [],
      ),
    ),
  );
  if (!findings[0]) return [];
  const code = [
    ...notebook.chunks.flatMap((chunk) => chunk.code.map(({ text }) => text)),
    ...notebook.pathUses
      .filter(({ kind }) => kind === "source")
      .map(({ target }) => readFile(target)),
  ].join("\n");
  const hasHooks = /_hooks\$set|opts_current|set_alias|knit_engines\$set/.test(code);
  const words = new Set(hasHooks ? code.match(/[\w.]+/g) : []);
  return findings.filter(({ word }) => !words.has(word));
}

type Slip = Finding & { word: string };

function slip(
  document: Document,
  chunk: Chunk,
  span: Span,
  word: string,
  message: string,
  mend?: string,
): Slip {
  const breaks = document.text.slice(chunk.span.start, span.start).match(/\r\n?|\n/g)?.length ?? 0;
  const place = { file: document.file, line: chunk.startLine + breaks, span };
  const problem = problemAt(place, "warning", "unknown-option", message);
  return { word, problem, fix: mend ? replacing(`Change to ${mend}`, place, mend) : undefined };
}

function checkName(
  document: Document,
  chunk: Chunk,
  { name, nameSpan, expression }: ChunkOption,
): Slip | undefined {
  const intended = intendedName(name);
  if (!intended) return undefined;
  const written = document.text.slice(nameSpan.start, nameSpan.end);
  const mend =
    expression === undefined && written.includes("-") ? intended.replaceAll(".", "-") : intended;
  return slip(
    document,
    chunk,
    nameSpan,
    name,
    `knitr has no option '${written}'. Did you mean '${mend}'?`,
    mend,
  );
}

function checkValue(document: Document, chunk: Chunk, option: ChunkOption): Slip | undefined {
  const { name, value, valueSpan, expression } = option;
  const { values = [], isClosed } = byName.get(name) ?? {};
  if (values.includes(true) && /^(true|false)$/i.test(expression ?? "") && value === undefined) {
    const mend = expression!.toUpperCase();
    return slip(document, chunk, valueSpan, expression!, `R writes ${expression} as ${mend}`, mend);
  }
  const choices = values.filter((choice) => typeof choice === "string");
  // Any function can be a device.
  if (typeof value !== "string" || choices.includes(value) || name === "dev") return undefined;
  const intended = nearest(value, choices, value.length < 3 ? 0 : value.length < 6 ? 1 : 2);
  if (!intended && !isClosed && name !== "results") return undefined;
  const written = document.text.slice(valueSpan.start, valueSpan.end);
  const mend = intended && written.includes(value) ? written.replace(value, intended) : undefined;
  const hint = intended ? `Did you mean '${intended}'?` : `It takes ${choices.join(", ")}`;
  return slip(
    document,
    chunk,
    valueSpan,
    value,
    `'${value}' is not a value of ${name}. ${hint}`,
    mend,
  );
}
