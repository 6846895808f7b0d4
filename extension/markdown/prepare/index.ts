// What Quarto and bookdown add to Markdown, done on the text: the page, the preview and pandoc share it.
import { withSingleWarnings, type RenderContext } from "../context";
import { labelChunkTables } from "./chunkTables";
import { hideBlocks, hideSpans } from "./conditions";
import { resolveCrossReferences } from "./crossReferences";
import { escapeFigurePaths } from "./figurePaths";
import { expandShortcodes } from "./shortcodes";

export function prepareMarkdown(markdown: string, context: RenderContext): string {
  return prepareParts([markdown], context).join("");
}

/** The parts are whole lines of one document. A part that is hidden comes back blank. */
export function prepareParts(parts: string[], given: RenderContext): string[] {
  const context = withSingleWarnings(given);
  const plain = parts.map((part) =>
    escapeFigurePaths(part.replace(/\r\n?/g, "\n"), context.figurePaths),
  );
  const shown = across(labelChunkTables(plain, context), (text) => hideBlocks(text, context));
  const expanded = shown.map((part) => expandShortcodes(hideSpans(part, context), context));
  return across(expanded, (text) => resolveCrossReferences(text, context));
}

function across(parts: string[], pass: (text: string) => string): string[] {
  const whole = parts.join("\n");
  const changed = pass(whole);
  if (changed === whole) return parts;
  const lines = changed.split("\n");
  return parts.map((part, index) => {
    const count = index === parts.length - 1 ? lines.length : part.split("\n").length;
    return lines.splice(0, count).join("\n").replaceAll("\r", "\n");
  });
}
