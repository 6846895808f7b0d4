import { listOf, type Options } from "./options";

export interface FigurePlace {
  label: string;
  /** Counts from 1 within the chunk. */
  number: number;
  count: number;
  html: boolean;
}

const MARGINS: Record<string, string> = {
  left: "auto auto auto 0",
  center: "auto",
  right: "auto 0 auto auto",
};

/** The link or tag that knitr writes for a figure. */
export function figureMarkdown(path: string, options: Options, place: FigurePlace): string {
  const { label, number, count, html } = place;
  const option = (name: string): string | undefined => {
    const values = listOf(options[name]);
    const value = values[(number - 1) % values.length] ?? undefined;
    if (typeof value === "number") return String(Number(value.toPrecision(15)));
    return value === undefined ? undefined : String(value);
  };
  const caption = option("fig.cap") ?? (html ? "" : `plot of chunk ${label}`);
  const [width, height, extra, alt] = ["out.width", "out.height", "out.extra", "fig.alt"].map(
    option,
  );
  const align = String(options["fig.align"]);
  const inPlace = options["fig.show"] === "asis";
  if ((width ?? height ?? extra ?? alt) === undefined && align === "default") {
    const uncaptioned = html && !caption && (count === 1 || inPlace);
    const end = uncaptioned ? "<!-- -->" : caption && number < count ? "\n\n" : "";
    return `![${caption}](${path})${end}`;
  }
  const image = (style?: string): string => {
    const attributes = [
      `src="${path}" alt="${escapeAttribute(alt ?? caption)}"`,
      [width && `width="${width}"`, height && `height="${height}"`, extra, style]
        .filter(Boolean)
        .join(" "),
    ];
    return `<img ${attributes.join(" ")} />`;
  };
  if (!caption) {
    return image(MARGINS[align] && `style="display: block; margin: ${MARGINS[align]};"`);
  }
  const style = align === "default" ? "" : ` style="text-align: ${align}"`;
  const opening = inPlace || number === 1 ? `<div class="figure"${style}>\n` : "";
  const closing = inPlace || number === count ? `\n<p class="caption">${caption}</p>\n</div>` : "";
  return opening + image() + closing;
}

function escapeAttribute(text: string): string {
  return text
    .replace(/<[^>]+>/g, "")
    .replaceAll("&", "&amp;")
    .replaceAll("<", "&lt;")
    .replaceAll(">", "&gt;")
    .replaceAll('"', "&quot;")
    .replaceAll("\n", "&#10;");
}
