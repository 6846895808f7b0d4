/** What pandoc writes between braces: `{#id .class key="value"}`. */
export interface Attributes {
  id?: string;
  classes: string[];
  values: Map<string, string>;
}

const attribute = /\s*(?:#([^\s{}]+)|\.([^\s{}]+)|([\w-]+)=("[^"]*"|'[^']*'|[^\s{}]*)|-)(?=\s|$)/y;

/** Reads the text between the braces. Undefined where it is ordinary text, as in `{a, b}`. */
export function parseAttributes(source: string): Attributes | undefined {
  const text = source.trim();
  if (!text) return undefined;
  const attributes: Attributes = { classes: [], values: new Map() };
  attribute.lastIndex = 0;
  while (attribute.lastIndex < text.length) {
    const match = attribute.exec(text);
    if (!match) return undefined;
    const [, id, className, key, value = ""] = match;
    if (id) attributes.id = id;
    if (match[0].trim() === "-") attributes.classes.push("unnumbered");
    if (className) attributes.classes.push(className);
    if (key) attributes.values.set(key, value.replace(/^(["'])(.*)\1$/, "$2"));
  }
  return attributes;
}
