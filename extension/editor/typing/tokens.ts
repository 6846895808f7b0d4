// Code that is being typed seldom parses, so typing works from tokens and not from a tree.

const patterns = {
  comment: /#.*/,
  string:
    /[rR](?<quote>["'])(?<dashes>-*)(?:\([^]*?\)|\[[^]*?\]|\{[^]*?\})\k<dashes>\k<quote>|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|`(?:\\[^]|[^`\\])*`/,
  openString: /(?:[rR]["']-*[([{]|["'`])[^]*/,
  reference: /^[ \t]*<<.+>>[ \t]*$/,
  operator: /%[^%\n]*%|\|>|[-+*/^&|<>=~]/,
  opening: /[([{]/,
  closing: /[)\]}]/,
  separator: /[,;]/,
  newline: /\n/,
  other: /[\w.]+|\S/,
};

export interface Token {
  kind: keyof typeof patterns;
  text: string;
  offset: number;
}

const kinds = Object.keys(patterns) as Token["kind"][];
const anyToken = new RegExp(
  kinds.map((kind) => `(?<${kind}>${patterns[kind].source})`).join("|"),
  "gm",
);

/** Without comments and spaces. */
export function tokensOf(code: string): Token[] {
  return [...code.matchAll(anyToken)]
    .map(({ 0: text, index: offset, groups }) => {
      const kind = kinds.find((name) => groups![name] !== undefined)!;
      return { kind, text, offset };
    })
    .filter(({ kind }) => kind !== "comment");
}
