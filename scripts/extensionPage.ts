// The README as the extension's page in VS Code must have it. That page keeps only pictures that
// are on the web, and links that lead to the web or to a place on the page itself.
import MarkdownIt from "markdown-it";
import path from "node:path";
import { slugger } from "./headingSlugs";
import { ScriptError } from "./shell";

const README = "README.md";

const NO_PICTURES =
  "> For this page with its pictures, run **Selvage: Open manual** from the command palette.";

/** A picture in light and dark. vsce would mend the address of only its `img`. */
const PICTURE = /<picture>[^]*?(<img [^>]*>)[^]*?<\/picture>/g;

/** The lines of a fenced block, a code span, a heading, or a link or image. */
const PIECE = new RegExp(
  [
    /^ *(?<fence>`{3,}).*\n[^]*?^ *\k<fence>$/,
    /(?<ticks>`+)[^]+?\k<ticks>/,
    /^(?<level>#{1,6}) (?<heading>.*)/,
    /(?<bang>!?)\[(?<label>[^\][]*)\]\((?<target>[^)\s]+)\)/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gm",
);

/** Where package.json names a repository, vsce points the links and pictures at it. */
export function pageForRepository(readme: string): string {
  return readme.replace(PICTURE, "$1");
}

/** Without a repository, the pages that the README leads to follow it, so that each link works. */
export function selfContainedPage(read: (page: string) => string): string {
  const pages = new Set([README]);
  const texts: string[] = [];
  // The set grows as links are found.
  for (const page of pages) texts.push(joinPage(page, read(page).replaceAll("\r\n", "\n"), pages));
  return texts.join("\n---\n\n");
}

function joinPage(page: string, text: string, pages: Set<string>): string {
  const slugOf = slugger();
  let pictures = 0;
  const forPicture = (): string => (page === README && pictures++ === 0 ? NO_PICTURES : "");
  const body = text.replace(PICTURE, forPicture).replace(PIECE, (whole: string, ...rest) => {
    const { level, heading, bang, label, target } = rest.at(-1) as Partial<Record<string, string>>;
    if (heading) return `${level} ${anchor(page, slugOf(heading))}${heading}`;
    if (!target) return hideFromVsce(whole);
    if (/^(https?|mailto):/.test(target)) return whole;
    if (bang) return forPicture();
    const [file, slug] = target.split("#");
    const linked = file ? path.posix.join(path.posix.dirname(page), file) : page;
    if (!linked.endsWith(".md"))
      throw new ScriptError(`${page} links to ${target}, which the extension's page cannot show.`);
    pages.add(linked);
    return `[${label}](#${idOf(linked, slug)})`;
  });
  return `${anchor(page)}\n\n${body}`;
}

function idOf(page: string, slug?: string): string {
  return [page.replace(/\W/g, "-"), ...(slug ? [slug] : [])].join("--");
}

function anchor(page: string, slug?: string): string {
  return `<a id="${idOf(page, slug)}"></a>`;
}

/** vsce takes `[a](b)` for a link even in code. As HTML, the code can spell it otherwise. */
function hideFromVsce(code: string): string {
  if (!code.includes("](")) return code;
  const markdown = new MarkdownIt();
  const html = /^ *```.*\n/.test(code) ? markdown.render(code) : markdown.renderInline(code);
  return html.trimEnd().replace(/[[\]*_`\\]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}
