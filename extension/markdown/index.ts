import { withSingleWarnings, type RenderContext } from "./context";
import { resolveImages, type ImageResolver } from "./images";
import { prepareMarkdown } from "./prepare";
import { renderer } from "./renderer";

export interface RenderOptions extends RenderContext {
  resolveImage?: ImageResolver;
}

/** Knitted Markdown as an HTML fragment: the one renderer of the preview and the page. */
export function renderMarkdown(markdown: string, options: RenderOptions = {}): string {
  // Plugins keep their own notes in this object, so each rendering gets a copy.
  const context = withSingleWarnings(options);
  const text = options.isPrepared ? markdown : prepareMarkdown(markdown, context);
  return resolveImages(renderer().render(text, { ...context }), options.resolveImage);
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
export function renderInlineMarkdown(markdown: string, context: RenderContext = {}): string {
  // Only a whole rendering lists the notes.
  return renderer().renderInline(markdown.replace(/\^\[([^\]]*)\]/g, " ($1)"), { ...context });
}
