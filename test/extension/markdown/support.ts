import { renderMarkdown } from "../../../extension/markdown";
import { textOfHtml } from "../../../extension/markdown/html";

/** `warnings` has the text that each warning points at. */
export function render(markdown, context = {}) {
  const warnings = [];
  const html = renderMarkdown(markdown, {
    ...context,
    onWarning: (_, near) => warnings.push(near),
  });
  return { html, text: textOfHtml(html), warnings };
}
