import { isBlank, problemAt, type Excerpt } from "./lines";
import type { ChunkOption, Problem, Span } from "./model";
import { parseRExpression, type RExpression } from "./rSyntax";
import { literalOf } from "./rValues";

export interface OptionList {
  label?: { text: string; span: Span };
  options: ChunkOption[];
}

const aliases = new Map([
  ["fig.format", "dev"],
  ["fig.dpi", "dpi"],
]);

export function knitrOptionName(name: string): string {
  const dotted = name.replaceAll("-", ".");
  return aliases.get(dotted) ?? dotted;
}

/** Reads `label, name = value, ...`: the form of headers, which `#|` lines may have too. */
export function readCommaOptions(
  excerpt: Excerpt,
  syntax: ChunkOption["syntax"],
  problems: Problem[],
): OptionList {
  const { text } = excerpt;
  const list: OptionList = { options: [] };
  const report = (span: Span, message: string): void => {
    problems.push(problemAt(excerpt.place(span), "error", "bad-option", message));
  };
  const bareLabel = findBareLabel(text);
  if (bareLabel) {
    const label = text.slice(bareLabel.start, bareLabel.end);
    if (label) list.label = { text: label, span: excerpt.place(bareLabel).span };
    if (/(?<!\\)'/.test(label)) report(bareLabel, "A label with an apostrophe needs double quotes");
  }
  const start = bareLabel?.end ?? 0;
  if (isBlank(text.slice(start))) return list;

  const opening = "alist(";
  const source = `${opening}${text.slice(start)} )`;
  const shift = start - opening.length;
  const inText = (span: Span): Span => ({ start: span.start + shift, end: span.end + shift });
  const inFile = (span: Span): Span => excerpt.place(inText(span)).span;
  const call = parseRExpression(source);
  if (call?.kind !== "call" || call.name !== "alist") {
    const message = "Chunk options must be R code of the form name = value, divided by commas";
    report({ start, end: text.length }, message);
    return list;
  }
  const setLabel = (value: RExpression): void => {
    const { start, end } = value.span;
    const isString = value.kind === "constant" && typeof value.value === "string";
    const label = isString ? String(value.value) : source.slice(start, end).replaceAll(" ", "");
    const span = inFile(isString ? { start: start + 1, end: end - 1 } : value.span);
    list.label = label ? { text: label, span } : undefined;
  };
  let hasUnnamed = bareLabel !== undefined;
  for (const { name, nameSpan, value } of call.arguments) {
    if (!value) continue;
    if (name === "label") {
      if (value.kind !== "constant" || value.value !== null) setLabel(value);
    } else if (name !== undefined && nameSpan) {
      const literal = literalOf(value);
      list.options.push({
        name: knitrOptionName(name),
        nameSpan: inFile(nameSpan),
        valueSpan: inFile(value.span),
        syntax,
        ...(literal !== undefined && { value: literal }),
        expression: source.slice(value.span.start, value.span.end),
      });
    } else if (hasUnnamed) {
      report(inText(value.span), "Every chunk option but the label needs a name: name = value");
    } else {
      hasUnnamed = true;
      if (!list.label) setLabel(value);
    }
  }
  return list;
}

/** knitr takes all that stands before the last comma ahead of the first `=` as the label. */
function findBareLabel(text: string): Span | undefined {
  const skipped = /^\s*,?/.exec(text)![0].length;
  const rest = text.slice(skipped);
  const match = /^\s*([^'"])(?:,|\s*$)/d.exec(rest) ?? /^\s*([^'"][^=]*)(?:,|$)/d.exec(rest);
  const columns = match?.indices?.[1];
  return columns && { start: skipped + columns[0], end: skipped + columns[1] };
}
