import MarkdownIt from "markdown-it";
import definitionLists from "markdown-it-deflist";
import footnotes from "markdown-it-footnote";
import subscripts from "markdown-it-sub";
import superscripts from "markdown-it-sup";
import { citations } from "./citations";
import { codeBlocks } from "./codeBlocks";
import { containers } from "./containers";
import type { RenderContext } from "./context";
import { headings } from "./headings";
import { images, resolveImages, type ImageResolver } from "./images";
import { maths } from "./maths";
import { punctuation } from "./punctuation";
import { tables } from "./tables";

export interface RenderOptions extends RenderContext {
  resolveImage?: ImageResolver;
}

let instance: InstanceType<typeof MarkdownIt> | undefined;

function renderer(): InstanceType<typeof MarkdownIt> {
  return (instance ??= new MarkdownIt({ html: true, typographer: true })
    .use(codeBlocks)
    .use(headings)
    .use(images)
    .use(tables)
    .use(containers)
    .use(maths)
    .use(citations)
    .use(punctuation)
    .use(footnotes)
    .use(definitionLists)
    .use(subscripts)
    .use(superscripts));
}

/** Knitted Markdown as an HTML fragment: the one renderer of the preview and the page. */
export function renderMarkdown(markdown: string, options: RenderOptions = {}): string {
  // Plugins keep their own notes in this object, so each rendering gets a copy.
  return resolveImages(renderer().render(markdown, { ...options }), options.resolveImage);
}

/** Rendering a piece highlights its code for later. A long one is mostly output, with no gain. */
export function renderAhead(markdown: string): void {
  try {
    if (markdown.length < 5000 && markdown.includes("```")) renderer().render(markdown, {});
  } catch {
    // The rendering of the whole reports it.
  }
}

/** One line of Markdown, without a paragraph around it. */
export function renderInlineMarkdown(markdown: string): string {
  // Only a whole rendering lists the notes.
  return renderer().renderInline(markdown.replace(/\^\[([^\]]*)\]/g, " ($1)"), {});
}
