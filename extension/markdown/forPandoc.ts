// Knitted Markdown as plain pandoc understands it, for Word and PDF.
import { parseDocument } from "yaml";
import { readAuthors } from "./authors";
import { withSingleWarnings, type RenderContext } from "./context";
import { shownFields, splitFrontMatter, withFrontMatter } from "./frontMatter";
import { prepareMarkdown } from "./prepare";
import { applyEdits, findDivs, maskCode, type Edit } from "./prepare/source";

export function markdownForPandoc(markdown: string, given: RenderContext): string {
  const context = withSingleWarnings(given);
  const { yaml, fields, body } = splitFrontMatter(markdown);
  const text = titleCallouts(prepareMarkdown(body, withFrontMatter(context, fields)));
  const shown = shownFields(fields, context);
  // Pandoc's templates print "true" for an author who is more than a name.
  const authors = readAuthors(shown).map(({ name, affiliations }) =>
    [name, ...affiliations].join("\\\n"),
  );
  if (authors.length > 0) shown.author = authors;
  const changed = ["title", "subtitle", "abstract", "description", "author", "date"].filter(
    (key) => JSON.stringify(shown[key]) !== JSON.stringify(fields[key]),
  );
  const front = parseDocument(yaml, { uniqueKeys: false, logLevel: "error" });
  if (changed.length === 0 || front.errors.length > 0)
    return yaml ? `---\n${yaml}---\n\n${text}` : text;
  for (const key of changed) front.set(key, shown[key]);
  return `---\n${front.toString({ lineWidth: 0 })}---\n\n${text}`;
}

/** Neither format has a box for a callout, so its title goes above it in bold. */
function titleCallouts(text: string): string {
  if (!text.includes("callout-")) return text;
  const edits = findDivs(text, maskCode(text)).flatMap(({ attributes, opening }): Edit[] => {
    const kind = attributes?.classes.find((name) => name.startsWith("callout-"))?.slice(8);
    if (!kind) return [];
    const own = attributes?.values.get("title");
    const [whole = "", heading] = (own ? null : /^\s*#+ +(.*)/.exec(text.slice(opening.end))) ?? [];
    const title = own ?? heading?.trim() ?? kind.charAt(0).toUpperCase() + kind.slice(1);
    const lead = text
      .slice(text.lastIndexOf("\n", opening.start) + 1, opening.start)
      .replace(/[^>\t]/g, " ");
    return [
      {
        start: opening.end,
        end: opening.end + whole.length,
        text: `\n${lead}**${title}**\n${lead}`,
      },
    ];
  });
  return applyEdits(text, edits);
}
