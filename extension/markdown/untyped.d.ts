declare module "markdown-it-sub" {
  export default function plugin(markdown: import("markdown-it").MarkdownIt): void;
}
declare module "markdown-it-sup" {
  export default function plugin(markdown: import("markdown-it").MarkdownIt): void;
}
declare module "markdown-it-footnote" {
  export default function plugin(markdown: import("markdown-it").MarkdownIt): void;
}
declare module "bibtex-parse" {
  type Field = { name: string; datatype: string; value: unknown };
  export function parse(
    text: string,
  ): ({ itemtype: string; key?: string; type?: string; fields?: Field[] } & Partial<Field>)[];
}
declare module "markdown-it-deflist" {
  export default function plugin(markdown: import("markdown-it").MarkdownIt): void;
}
