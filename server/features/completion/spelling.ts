import { stringify } from "yaml";
import type { Literal } from "../../document/model";
import type { Site } from "./site";
import { restOfLine, type OptionSyntax } from "./slot";

export function spellValue(value: Literal, syntax: OptionSyntax): string {
  if (syntax === "yaml") {
    // knitr reads YAML 1.1, in which a bare `no` or `y` is a logical.
    const plain = stringify(value, { version: "1.1", lineWidth: 0 }).trimEnd();
    return typeof value === "string" && /[,[\]]/.test(value) ? JSON.stringify(value) : plain;
  }
  return typeof value === "string" ? JSON.stringify(value) : String(value).toUpperCase();
}

/** Text for the inside of a string that is already open. */
export function escapeInString(value: string, quote: string, syntax: OptionSyntax): string {
  if (syntax === "yaml" && quote === "'") return value.replaceAll("'", "''");
  return value.replaceAll("\\", "\\\\").replaceAll(quote, `\\${quote}`);
}

/** The closing quote, unless the rest of the line has one to spare. */
export function missingQuote({ text, slot }: Site, quote: string): string {
  return restOfLine(text, slot.span.end).split(quote).length % 2 === 0 ? "" : quote;
}

/** The space that YAML needs after `#|` and after a colon. */
export function missingSpace({ text, slot }: Site): string {
  return /[|:]/.test(text[slot.span.start - 1] ?? "") ? " " : "";
}

/** What to insert for a whole value, whether or not its opening quote is typed. */
export function insertionOf(
  site: Site,
  value: Literal,
  syntax: OptionSyntax,
  quote?: string,
): string {
  if (quote) return escapeInString(String(value), quote, syntax) + missingQuote(site, quote);
  return missingSpace(site) + spellValue(value, syntax);
}
