import { isMap, isNode, isScalar } from "yaml";
import { remember } from "../base/remember";
import { knitrOptionName, readCommaOptions, type OptionList } from "./headerOptions";
import { isBlank, joinLines, placeOfLine, problemAt, sliceLine, type Excerpt } from "./lines";
import type { CodeLine, Literal, Problem } from "./model";
import { parseRExpression } from "./rSyntax";
import { literalOf } from "./rValues";
import { expressionOf, readYaml, spanOfNode } from "./yaml";

/** Engines whose option lines may use their own comments: opening, closing, engines. */
const commentStyles: [string, string, string][] = [
  ["//|", "", "Rcpp asy cc csharp d3 dot fsharp go groovy java js node ojs rust sass scala scss"],
  ["--|", "", "haskell lua mysql psql sql"],
  ["/*|", "*/", "c css"],
  ["!|", "", "fortran fortran95"],
  ["%|", "", "matlab tikz"],
  ["%%|", "", "mermaid"],
  ["*|", ";", "sas"],
  ["*|", "", "stata"],
  ["⍝|", "", "apl"],
];
const commentStyleOf = new Map(
  commentStyles.flatMap(([opening, closing, engines]) =>
    engines.split(" ").map((engine) => [engine, { opening, closing }] as const),
  ),
);
const hashStyle = { opening: "#|", closing: "" };

const readOptionYaml = remember(readYaml);

/** Divides a chunk's body into its leading `#|` options and its code. */
export function readPipeOptions(
  engine: string,
  body: CodeLine[],
  problems: Problem[],
): OptionList & { code: CodeLine[] } {
  const ownStyle = commentStyleOf.get(engine);
  const style = ownStyle && body[0]?.text.startsWith(ownStyle.opening) ? ownStyle : hashStyle;
  const prefix = `${style.opening} `;
  const lines: CodeLine[] = [];
  for (const line of body) {
    if (!line.text.startsWith(prefix)) break;
    const isEnded = style.closing !== "" && line.text.trimEnd().endsWith(style.closing);
    const end = isEnded ? line.text.lastIndexOf(style.closing) : undefined;
    lines.push(sliceLine(line, prefix.length, end));
  }
  const next = body[lines.length];
  if (next?.text.startsWith(style.opening) && !isBlank(next.text.slice(style.opening.length))) {
    const message = `knitr ignores this option, because no space follows ${style.opening}`;
    problems.push(problemAt(placeOfLine(next), "warning", "option-comment-space", message));
  }
  if (!lines[0]) return { options: [], code: body };
  const excerpt = joinLines(lines);
  const list = /^[^ :]+:($|\s)/.test(lines[0].text)
    ? readYamlOptions(excerpt, problems)
    : readCommaOptions(excerpt, "pipe", problems);
  return { ...list, code: body.slice(lines.length + (next && isBlank(next.text) ? 1 : 0)) };
}

function readYamlOptions(excerpt: Excerpt, problems: Problem[]): OptionList {
  const list: OptionList = { options: [] };
  const yaml = readOptionYaml(excerpt.text);
  if (yaml.error) {
    const message = `The chunk's options are not valid YAML: ${yaml.error.message}`;
    problems.push(problemAt(excerpt.place(yaml.error.span), "error", "bad-yaml", message));
    return list;
  }
  if (!isMap(yaml.document.contents)) return list;
  for (const { key, value: node } of yaml.document.contents.items) {
    if (!isScalar(key)) continue;
    const name = String(key.value);
    const keySpan = spanOfNode(key)!;
    const span = spanOfNode(node) ?? keySpan;
    const expression = expressionOf(node);
    const plain: unknown = isNode(node) ? node.toJS(yaml.document) : null;
    const value = expression === undefined ? plain : literalOf(parseRExpression(expression));
    if (name === "label" || name === "id") {
      if (plain === null || plain === "" || (name === "id" && list.label)) continue;
      const quote = /["']/.test(excerpt.text[span.start] ?? "") ? 1 : 0;
      const inside = { start: span.start + quote, end: span.end - quote };
      const text = typeof plain === "boolean" ? String(plain).toUpperCase() : String(plain);
      list.label = { text, span: excerpt.place(inside).span };
      continue;
    }
    list.options.push({
      name: knitrOptionName(name),
      nameSpan: excerpt.place(keySpan).span,
      valueSpan: excerpt.place(span).span,
      syntax: "pipe",
      ...(isLiteral(value) && { value }),
      ...(expression !== undefined && { expression }),
    });
  }
  return list;
}

function isLiteral(value: unknown, depth = 0): value is Literal {
  // An alias can make a list hold itself.
  if (Array.isArray(value)) return depth < 8 && value.every((item) => isLiteral(item, depth + 1));
  return value === null || ["boolean", "number", "string"].includes(typeof value);
}
