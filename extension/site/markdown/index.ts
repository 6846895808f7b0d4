import MarkdownIt from "markdown-it";
import { codeBlocks } from "./codeBlocks";
import { headings } from "./headings";
import { images, resolveImages, type ImageResolver } from "./images";
import { tables } from "./tables";

export interface RenderOptions {
  resolveImage?: ImageResolver;
}

const renderer = new MarkdownIt({ html: true })
  .use(codeBlocks)
  .use(headings)
  .use(images)
  .use(tables);

/** Knitted Markdown as an HTML fragment: the one renderer of the preview and the page. */
export function renderMarkdown(markdown: string, options: RenderOptions = {}): string {
  return resolveImages(renderer.render(markdown), options.resolveImage);
}

/** One line of Markdown, without a paragraph around it. */
export function renderInlineMarkdown(markdown: string): string {
  return renderer.renderInline(markdown);
}
