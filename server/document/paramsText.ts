import type { Document } from "./model";

/** The text as well as the values, since R tells `3` from `3.0`. */
export function describeParams({ text, frontMatter }: Document): unknown {
  const yaml = text
    .slice(frontMatter?.span.start, frontMatter?.span.end ?? 0)
    .replace(/\r\n?/g, "\n");
  const values = frontMatter?.params.map(({ name, value, expression }) => [
    name,
    value,
    expression,
  ]);
  return [/^params\s*:.*(\n([ \t#].*)?(?=\n))*/m.exec(yaml)?.[0], values ?? []];
}
