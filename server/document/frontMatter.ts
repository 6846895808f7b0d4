import { type Document, isAlias, isMap, isScalar, visit } from "yaml";
import { isBlank, joinLines, problemAt, type Excerpt } from "./lines";
import type { CodeLine, FrontMatter, Parameter, Problem } from "./model";
import { expressionOf, isRecord, readYaml, spanOfNode } from "./yaml";

/** The YAML's lines with both delimiters; only blank lines may stand above them. */
export function findFrontMatterLines(lines: CodeLine[]): CodeLine[] | undefined {
  const first = lines.findIndex((line) => !isBlank(line.text));
  if (!/^---\s*$/.test(lines[first]?.text ?? "")) return undefined;
  const last = lines.findIndex(
    (line, index) => index > first && /^(---|\.{3})\s*$/.test(line.text),
  );
  return last < 0 ? undefined : lines.slice(first, last + 1);
}

export function readFrontMatter(prose: CodeLine[], problems: Problem[]): FrontMatter | undefined {
  const lines = findFrontMatterLines(prose);
  if (!lines) return undefined;
  const last = lines.at(-1)!;
  const span = { start: lines[0]!.offset, end: last.offset + last.text.length };
  const excerpt = joinLines(lines.slice(1, -1));
  const yaml = readYaml(excerpt.text);
  if (yaml.error) {
    // knitr reads the front matter only for parameters, and workflowr for its settings.
    const severity = /^(params|workflowr):/m.test(excerpt.text) ? "error" : "warning";
    const message = `The front matter is not valid YAML: ${yaml.error.message}`;
    problems.push(problemAt(excerpt.place(yaml.error.span), severity, "bad-yaml", message));
    return { span, data: {}, params: [] };
  }
  if (!isRecord(yaml.data)) return { span, data: {}, params: [] };
  return { span, data: yaml.data, params: readParameters(yaml.document, excerpt, problems) };
}

function readParameters(document: Document, excerpt: Excerpt, problems: Problem[]): Parameter[] {
  const follow = (node: unknown): unknown => (isAlias(node) ? node.resolve(document) : node);
  const map = follow(document.get("params", true));
  if (!isMap(map)) return [];
  // knitr keeps a bare y or n as text.
  visit(map, {
    Scalar(_, node) {
      if (typeof node.value === "boolean" && node.source?.length === 1) node.value = node.source;
    },
  });
  const values = map.toJS(document) as Record<string, unknown>;
  const pairs = new Map(map.items.map((pair) => [isScalar(pair.key) && pair.key.value, pair]));
  return Object.entries(values).map(([name, given]) => {
    const pair = pairs.get(name);
    const place = excerpt.place(spanOfNode(pair?.key) ?? spanOfNode(map)!);
    const node = follow(pair?.value);
    const expression = expressionOf(isMap(node) ? follow(node.get("value", true)) : node);
    if (expression !== undefined) return { name, nameSpan: place.span, expression };
    if (isRecord(given) && !("value" in given)) {
      const message = `The parameter '${name}' needs a 'value' field`;
      problems.push(problemAt(place, "error", "bad-parameter", message));
    }
    return { name, nameSpan: place.span, value: isRecord(given) ? (given.value ?? null) : given };
  });
}
