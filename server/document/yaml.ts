import { type Document, isScalar, parseDocument, Scalar, visit } from "yaml";
import { remember } from "../base/remember";
import type { Span } from "./model";

export type Yaml =
  | { document: Document; data: unknown; error?: undefined }
  | { error: { message: string; span: Span } };

const maximumFoldedLines = 50;

/** Cached, since front matter and settings outlast most edits. Do not change the result. */
export const readYaml = remember(parseYaml);

/** Reads YAML as R's yaml package does. Keys stay text, and `!r` and `!expr` values stay code. */
function parseYaml(text: string): Yaml {
  try {
    // The library ends no line at a lone CR. Every offset stays as it was.
    const document = parseLeniently(text.replace(/\r(?!\n)/g, "\n"));
    const [error] = document.errors;
    if (error) {
      const span = { start: error.pos[0], end: error.pos[1] };
      return { error: { message: error.message, span } };
    }
    visit(document, {
      Scalar(key, node) {
        if (key === "key" || typeof node.value !== "string") return;
        const isTyped = /^tag:yaml.org,2002:(int|float|bool|null)$/.test(node.tag ?? "");
        if (isTyped || (node.type === Scalar.PLAIN && !node.tag)) node.value = typed(node.value);
      },
    });
    return { document, data: document.toJS() };
  } catch (error) {
    // Aliases that name nothing, and nesting too deep to follow.
    const message = error instanceof Error ? error.message : String(error);
    return { error: { message, span: { start: 0, end: 0 } } };
  }
}

function parseStrictly(text: string): Document {
  const options = { merge: true, prettyErrors: false, resolveKnownTags: false };
  return parseDocument(text, { ...options, schema: "failsafe", logLevel: "error" });
}

/**
 * R lets quoted text and [lists] go on in unindented lines, which the standard forbids.
 * Turning those line breaks into spaces keeps both the value and every offset.
 */
function parseLeniently(text: string): Document {
  const original = parseStrictly(text);
  let document = original;
  for (let round = 0; round < maximumFoldedLines; round++) {
    const [error] = document.errors;
    if (!error) return document;
    let lineBreak = -1;
    if (/^Missing closing/.test(error.message)) lineBreak = text.indexOf("\n", error.pos[0] - 1);
    if (/^Flow .* indented/.test(error.message)) lineBreak = text.lastIndexOf("\n", error.pos[0]);
    if (lineBreak < 0) break;
    text = `${text.slice(0, lineBreak)} ${text.slice(lineBreak + 1)}`;
    document = parseStrictly(text);
  }
  return original;
}

/** YAML 1.1 as R has it: dates, `1e3` and `1_000` are text. */
function typed(text: string): unknown {
  if (/^(~|null|Null|NULL|)$/.test(text)) return null;
  if (/^(y|Y|yes|Yes|YES|true|True|TRUE|on|On|ON)$/.test(text)) return true;
  if (/^(n|N|no|No|NO|false|False|FALSE|off|Off|OFF)$/.test(text)) return false;
  if (/^[-+]?0x[\da-fA-F]+$/.test(text)) return parseInt(text, 16);
  if (/^[-+]?0[0-7]+$/.test(text)) return parseInt(text, 8);
  if (/^[-+]?(0|[1-9]\d*|(\d+\.\d*|\.\d+)([eE][-+]\d+)?)$/.test(text)) return Number(text);
  if (/^[-+]?\.(inf|Inf|INF)$/.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (/^\.(nan|NaN|NAN)$/.test(text)) return NaN;
  return text;
}

/** The R code of an `!r` or `!expr` value. */
export function expressionOf(node: unknown): string | undefined {
  if (!isScalar(node) || (node.tag !== "!r" && node.tag !== "!expr")) return undefined;
  return String(node.value);
}

export function spanOfNode(node: unknown): Span | undefined {
  const range = (node as { range?: number[] } | null | undefined)?.range;
  return range ? { start: range[0]!, end: range[1]! } : undefined;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
