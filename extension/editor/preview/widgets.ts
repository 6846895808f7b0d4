import { pageParts } from "../../cells/page";
import type { BlockOutput } from "../../kernels/kernel";
import { escapeHtml } from "../../markdown/html";
import { digest } from "../../system/digest";

/** A chunk's Markdown with an empty slot for each widget, and the widgets' pages by their keys. */
export interface Framed {
  markdown: string;
  widgets: Map<string, string>;
}

const LARGEST_WIDGET = 30_000_000;
const RESTRICTED = "This is an interactive widget, which does not run in Restricted Mode.";

/**
 * Each fenced block, so that printed HTML is passed over; HTML that htmltools has marked; and a
 * widget that was printed as it is.
 */
const candidates = new RegExp(
  [
    /^ {0,3}(?<fence>`{3,})(?<info>[^`\n]*)\n(?<fenced>[^]*?)^ {0,3}\k<fence>`* *$/,
    /<!--html_preserve-->(?<preserved>[^]*?)<!--\/html_preserve-->/,
    /<div\b[^<>]*\bhtml-widget\b[^<>]*>\s*<\/div>(?:\s*<script type="application\/[^]*?<\/script>)+/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gm",
);

/** Takes out the HTML that needs scripts, which the preview's own page never runs. */
export function frameWidgets(markdown: string, output: BlockOutput, isTrusted: boolean): Framed {
  const widgets = new Map<string, string>();
  const slotFor = (html: string): string => {
    if (!isTrusted) return notice(RESTRICTED);
    if (html.length > LARGEST_WIDGET) return notice("This widget is too large to be shown.");
    const slots = pageParts(html, output.htmlDependencies ?? [], true).map((part) => {
      if (part.kind !== "page") return "text" in part ? notice(part.text) : "";
      const key = digest(part.html, widgets.size);
      widgets.set(key, part.html);
      return `<div class="preview-widget" data-widget="${key}"></div>`;
    });
    return slots.join("");
  };
  let framed = "";
  let end = 0;
  for (const { 0: whole, index, groups = {} } of markdown.matchAll(candidates)) {
    const { info, fenced, preserved } = groups;
    if (info !== undefined && !/^\s*\{\s*=html5?\s*\}\s*$/.test(info)) continue;
    const html = fenced ?? preserved ?? whole;
    if (!/<script\b|\bclass="[^"]*\bhtml-widget\b/i.test(html)) continue;
    const slot = slotFor(html);
    framed += markdown.slice(end, index) + (fenced ? `\`\`\`{=html}\n${slot}\n\`\`\`` : slot);
    end = index + whole.length;
  }
  return { markdown: framed + markdown.slice(end), widgets };
}

function notice(text: string): string {
  return `<p class="preview-notice">${escapeHtml(text)}</p>`;
}
