// Warns of the options of Quarto that Selvage cannot honour.
import path from "node:path";
import { placeInChunk, placeOfChunk } from "../chunkCode";
import { placeOfLine, problemAt, splitLines } from "../lines";
import type { Chunk, ChunkOption, Document, FileSource, Notebook, Place, Problem } from "../model";
import { findOption } from "../parse";
import { includedName } from "./includes";
import type { Settings } from "./settings";

/** They may stand in a chunk or in the settings. */
const LAYOUT_OPTIONS = [
  "code-overflow code-line-numbers code-summary cap-location fig-cap-location tbl-cap-location",
  "tbl-colwidths html-table-processing",
].flatMap((names) => names.split(" "));

const CELL_OPTIONS = new Set(
  [
    ...LAYOUT_OPTIONS,
    "code-fold lst-label lst-cap filename tbl-subcap classes panel column fig-column tbl-column",
    "layout layout-ncol layout-nrow layout-align layout-valign output-location renderings lightbox",
  ].flatMap((names) => names.replaceAll("-", ".").split(" ")),
);

const PAGE_OPTIONS = [
  "theme",
  "highlight-style",
  "filters",
  "template",
  "template-partials",
  "page-layout",
  "brand",
];

const HONOURED_UNDER_EXECUTE =
  /^(eval|enabled|echo|output|warning|message|error|include|cache|df-print|fig-(width|height|asp|dpi|format|align))$/;

const BROWSER_ENGINES = new Set(["ojs", "mermaid"]);

export function unsupported(place: Place, what: string, why?: string): Problem {
  const message = `Selvage ignores ${what}${why ? `: ${why}` : ""}`;
  return problemAt(place, "warning", "unsupported-option", message);
}

export function unsupportedSettings(settings: Settings): Problem[] {
  const check = (places: string[][], why?: string, honoured: unknown[] = []): Problem[] => {
    const setting = settings.peek(...places);
    const isHarmless = !setting || [false, ...honoured].includes(setting.value);
    return isHarmless ? [] : [unsupported(setting.place, setting.name, why)];
  };
  const others = (section: string, known: (name: string) => boolean): Problem[] =>
    settings.namesUnder([section]).flatMap((name) => {
      const setting = settings.peek([section, name]);
      const isHarmless = !setting || known(name) || (section === "execute" && !setting.value);
      return isHarmless ? [] : unsupported(setting.place, `${name} under ${section}`);
    });
  const knits = "it runs every chunk with knitr";
  return [
    ...check([["execute", "freeze"], ["freeze"]], "its own cache decides what runs again"),
    ...check([["engine"]], knits, ["knitr", "markdown"]),
    ...check([["jupyter"]], knits),
    ...check([["server"]], "its pages are static"),
    ...["pre-render", "post-render"].flatMap((name) => check([["project", name]])),
    ...["keep-md", "keep-hidden", ...LAYOUT_OPTIONS].flatMap((name) => check([[name]])),
    ...PAGE_OPTIONS.flatMap((name) =>
      check([[name]], "a .qmd gets the built-in page", ["default"]),
    ),
    ...others("execute", (name) => name === "freeze" || HONOURED_UNDER_EXECUTE.test(name)),
    ...others("knitr", (name) => name === "opts_chunk" || name === "opts_knit"),
  ];
}

export function unsupportedFiles(root: string, files: FileSource): Problem[] {
  return ["_environment", "_environment.local"].flatMap((name) => {
    const file = path.join(root, name);
    const line = splitLines(file, files.read(file) ?? "").find(({ text }) =>
      /^\s*[^#\s]/.test(text),
    );
    return line ? unsupported(placeOfLine(line), name, "set variables in .Renviron") : [];
  });
}

export function unsupportedInChunk(document: Document, chunk: Chunk): Problem[] {
  const problems = chunk.options
    .filter(({ name, value }) => CELL_OPTIONS.has(name) && value !== false && value !== null)
    .map((option) => ignoredOption(document, chunk, option));
  const caption = findOption(chunk, "tbl.cap");
  if (Array.isArray(caption?.value) && caption.value.length > 1) {
    const place = placeInChunk(document, chunk, caption.nameSpan);
    problems.push(unsupported(place, "every tbl-cap but the first", "give each table a chunk"));
  }
  if (BROWSER_ENGINES.has(chunk.engine)) {
    const place = placeOfChunk(document, chunk);
    problems.push(unsupported(place, `the ${chunk.engine} engine`, "the chunk is only shown"));
  }
  for (const line of chunk.code.filter(({ text }) => includedName(text) !== undefined))
    problems.push(unsupported(placeOfLine(line), "an include in a chunk", "use the option file"));
  return problems;
}

/** What only knitr can honour, for a run that had to do without it. */
export function unsupportedWithoutKnitr({ execution, chunks }: Notebook): Problem[] {
  if (!execution?.needingKnitr) return [];
  const why = "it needs R with the knitr package";
  const inChunks = chunks.flatMap(({ document, chunk, isOff }) => [
    ...(/^(fig|tbl)-/.test(chunk.label) && !isOff
      ? [unsupported(placeOfChunk(document, chunk), `${chunk.label} as a cross-reference`, why)]
      : []),
    ...chunk.options
      .filter(({ name, value }) => name === "tbl.cap" || (name === "echo" && value === "fenced"))
      .map((option) => ignoredOption(document, chunk, option, why)),
  ]);
  const inSettings = execution.needingKnitr.map(({ name, place }) => unsupported(place, name, why));
  return [...inSettings, ...inChunks];
}

function ignoredOption(
  document: Document,
  chunk: Chunk,
  { nameSpan }: ChunkOption,
  why?: string,
): Problem {
  const written = document.text.slice(nameSpan.start, nameSpan.end);
  return unsupported(placeInChunk(document, chunk, nameSpan), `the chunk option ${written}`, why);
}
