import MarkdownIt from "markdown-it";
import fs from "node:fs";
import path from "node:path";
import { slugger } from "../../scripts/headingSlugs";

/** Where a Markdown file's links and pictures lead, and the anchors that it has. */
export function readLinks(file) {
  const markdown = new MarkdownIt({ html: true });
  const html = markdown.render(fs.readFileSync(file, "utf8"));
  const matches = (pattern) => [...html.matchAll(pattern)].map((match) => match[1]);
  const asText = (inner) => markdown.utils.unescapeAll(inner.replace(/<[^>]*>/g, ""));
  return {
    targets: matches(/<\w+ [^>]*?\b(?:href|src|srcset)="([^"]*)"/g).map(decodeURIComponent),
    anchors: [
      ...matches(/<h\d>(.*?)<\/h\d>/gs)
        .map(asText)
        .map(slugger()),
      ...matches(/<a id="([^"]*)"/g),
    ],
  };
}

/** The relative links of the README and docs/ in `root` that lead to no file or heading. */
export function findBrokenLinks(root) {
  const docs = fs.readdirSync(path.join(root, "docs")).filter((name) => name.endsWith(".md"));
  const known = new Map();
  const linksOf = (file) => known.get(file) ?? known.set(file, readLinks(file)).get(file);
  return ["README.md", ...docs.map((name) => `docs/${name}`)].flatMap((page) => {
    const from = path.join(root, page);
    const isBroken = (target) => {
      if (/^[a-z]+:/.test(target)) return false;
      const [name, anchor] = target.split("#");
      const file = name ? path.resolve(path.dirname(from), name) : from;
      return !fs.existsSync(file) || (!!anchor && !linksOf(file).anchors.includes(anchor));
    };
    return linksOf(from)
      .targets.filter(isBroken)
      .map((target) => `${page}: ${target}`);
  });
}
