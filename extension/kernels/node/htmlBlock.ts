/** An element in which white space counts, or else a line break with the white space after it. */
const spacing = /<(pre|textarea|script)(?=[\s>])[\s\S]*?<\/\1\s*>|\n\s*/gi;

/** HTML as one Markdown block, where a blank line would end it and indentation would make code. */
export function htmlBlock(html: string): string {
  const body = html
    .replace(/\r\n?/g, "\n")
    .trim()
    .replace(spacing, (text, element?: string) => {
      if (!element) return "\n";
      if (element.toLowerCase() === "script") return text.replace(/\n\s*\n/g, "\n");
      return text.replace(/<[a-z/][^>]*>|\n/gi, (part) =>
        part === "\n" ? "&#10;" : part.replace(/\n/g, " "),
      );
    });
  return body ? `<div>\n${body}\n</div>\n` : "";
}
