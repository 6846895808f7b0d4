import { parseDocument } from "yaml";
import { isRecord } from "../../server/document/yaml";
import { textOf } from "./authors";
import type { RenderContext } from "./context";
import { formatDate } from "./dates";
import { hideBlocks, hideSpans } from "./prepare/conditions";
import { expandShortcodes } from "./prepare/shortcodes";

type Fields = Record<string, unknown>;

const frontMatter =
  /^\uFEFF?\s*---[ \t]*\r?\n(?![ \t]*\r?\n)((?:.*\r?\n)*?)(?:---|\.\.\.)[ \t]*(?:\r?\n|$)/;
/** What a Quarto project may give all its pages. */
const INHERITED = ["author", "authors", "affiliations", "date", "date-modified"];
const SHOWN = ["title", "subtitle", "abstract", "description", ...INHERITED];

export function splitFrontMatter(knittedMarkdown: string): {
  yaml: string;
  fields: Fields;
  body: string;
} {
  const [whole, yaml = ""] = frontMatter.exec(knittedMarkdown) ?? [];
  const fields = whole && readFields(yaml);
  if (!fields) return { yaml: "", fields: {}, body: knittedMarkdown.replace(/^\uFEFF/, "") };
  return { yaml, fields, body: knittedMarkdown.slice(whole.length) };
}

/** Undefined where the text is prose between two rules. */
function readFields(yaml: string): Fields | undefined {
  // The failsafe schema keeps `1.10` and dates as they were written.
  const document = parseDocument(yaml, {
    schema: "failsafe",
    uniqueKeys: false,
    logLevel: "error",
  });
  try {
    const fields: unknown = document.toJS() ?? {};
    return isRecord(fields) ? fields : undefined;
  } catch {
    return {};
  }
}

/** The context, with the front matter as inline code left it, and its dates written out. */
export function withFrontMatter<Context extends RenderContext>(
  context: Context,
  fields: Fields,
): Context {
  if (!context.isQuarto) return context;
  const metadata = { ...context.metadata, ...(overlay(context.metadata, fields) as Fields) };
  const format = textOf(metadata["date-format"]) || "long";
  for (const key of ["date", "date-modified"].filter((each) => textOf(metadata[each]))) {
    const text = expandShortcodes(textOf(metadata[key]), { ...context, onWarning: undefined });
    metadata[key] = formatDate(text, format, textOf(metadata.lang), context);
  }
  return { ...context, metadata };
}

/** `written` has only text, so a switch keeps the type that it has in `typed`. */
function overlay(typed: unknown, written: unknown): unknown {
  if (typeof typed === "boolean") return typed;
  if (!isRecord(typed) || !isRecord(written)) return written;
  const entries = Object.entries(written).map(([key, value]) => [key, overlay(typed[key], value)]);
  return { ...typed, ...Object.fromEntries(entries) };
}

/** The fields of the title block, as plain Markdown. */
export function shownFields(fields: Fields, given: RenderContext): Fields {
  const context = withFrontMatter(given, fields);
  const prepare = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(prepare);
    if (isRecord(value))
      return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, prepare(each)]));
    if (typeof value !== "string") return value;
    return expandShortcodes(hideSpans(hideBlocks(value, context), context), context);
  };
  const shown = { ...fields };
  for (const key of SHOWN) {
    const isInherited = context.isQuarto && INHERITED.includes(key);
    const value = isInherited ? context.metadata?.[key] : fields[key];
    if (value !== undefined) shown[key] = prepare(value);
  }
  return shown;
}
