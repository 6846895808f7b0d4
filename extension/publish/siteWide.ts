// The files that belong to the site as a whole: its search data, its index and .nojekyll.
import fs from "node:fs";
import path from "node:path";
import { displayPath } from "../../server/base/errors";
import { isFile, isInside, namesIn, realPath } from "../../server/base/paths";
import type { Project } from "../../server/document/model";
import { isNotebookPath } from "../../server/document/parse";
import type { GitState } from "../git/gitState";
import { escapeHtml, textOfHtml } from "../markdown/html";
import { encodePath } from "../markdown/images";
import { readFact, renderFrame } from "../page/frame";
import { LIBRARY_FOLDER } from "../page/libraries";
import { renderNavbar, siteTitle } from "../page/navbar";
import type { OutputFile } from "../system/fileChanges";
import type { SearchEntry } from "./searchEntry";

const LONGEST_TEXT = 20_000;

/** Keeps GitHub Pages from running the site through Jekyll. */
export function noJekyllFile({ outputDirectory }: Project): string {
  return path.join(realPath(outputDirectory), ".nojekyll");
}

/** `pages` are those being published. The others are taken as committed, not as last built. */
export async function planSiteWide(
  project: Project,
  git: GitState,
  pages: OutputFile[],
  removed: string[],
): Promise<OutputFile[]> {
  const site = realPath(project.outputDirectory);
  const index = path.join(site, "index.html");
  const texts = new Map(pages.map(({ file, content }) => [file, String(content)]));
  for (const file of git.blobs.keys()) {
    const isPage = file.endsWith(".html") && isInside(site, file) && !file.includes(LIBRARY_FOLDER);
    if (isPage && !texts.has(file) && !removed.includes(file))
      texts.set(file, String(await git.readCommitted(file)));
  }
  const entries = [...texts]
    .filter(([file, html]) => isInside(site, file) && !readFact(html, "index"))
    .map(([file, html]) => describePage(encodePath(displayPath(file, site)), html))
    .sort((left, right) => (left.link < right.link ? -1 : 1));

  const rows = entries.map((entry) => JSON.stringify(entry)).join(",\n");
  const outputs = [
    {
      file: path.join(site, LIBRARY_FOLDER, "selvage-search.js"),
      content: `selvageSearch = [\n${rows}\n];\n`,
    },
    {
      file: noJekyllFile(project),
      content: isFile(noJekyllFile(project)) ? fs.readFileSync(noJekyllFile(project)) : "",
    },
  ];
  const present = isFile(index) ? fs.readFileSync(index, "utf8") : texts.get(index);
  const hasOwnIndex =
    pages.some(({ file }) => file === index) ||
    !!findIndexNotebook(project, git) ||
    namesOf(site, git).some((name) => /^index\.(htm|md)$/.test(name)) ||
    (namesOf(site, git).includes("index.html") && !readFact(present ?? "", "index"));
  return hasOwnIndex
    ? outputs
    : [...outputs, { file: index, content: renderIndex(project, entries) }];
}

/** The name of the notebook that the site's home page is to come from. */
export function findIndexNotebook({ sourceDirectory }: Project, git: GitState): string | undefined {
  return namesOf(realPath(sourceDirectory), git).find(
    (name) => isNotebookPath(name) && path.parse(name).name === "index",
  );
}

/** A sparse checkout has files that are not on the disk. */
function namesOf(folder: string, git: GitState): string[] {
  const committed = [...git.blobs.keys()].filter(
    (file) => path.dirname(file) === folder && git.stateOf(file) === "committed",
  );
  return [...namesIn(folder), ...committed.map((file) => path.basename(file))];
}

function describePage(link: string, html: string): SearchEntry & { lead: string } {
  const article = /<article>([^]*)<\/article>/.exec(html)?.[1];
  // On other pages the text follows the report, which in workflowr's ends with a rule.
  const content = (
    article ??
    html.replace(/^[^]*?(<div id="versions"[^]*?<hr>|<!--selvage-text--)|^[^]*?<body\b/, "<br ")
  )
    .replace(/<div class="selvage-added[^]*/, "")
    .replace(
      /<(script|style|math)\b[^]*?<\/\1>|<details class="selvage-aside[^]*?<\/details>/g,
      " ",
    )
    .replace(/<\/(td|th|li|p|h\d)>/g, "$& ");
  const lead = [...content.matchAll(/<p>([^]*?)<\/p>/g)]
    .map(([, text = ""]) => textOfHtml(text))
    .find(Boolean);
  return {
    link,
    title: textOfHtml(/<title>([^]*?)<\/title>/.exec(html)?.[1] ?? "") || decodeURIComponent(link),
    lead: (lead ?? "").replace(/^(.{120}\S*)\s.{20,}/s, "$1…"),
    text: textOfHtml(content).slice(0, LONGEST_TEXT),
  };
}

function renderIndex(project: Project, entries: ReturnType<typeof describePage>[]): string {
  const title = siteTitle(project);
  const items = entries.map(
    ({ link, title, lead }) =>
      `<li><a href="${escapeHtml(link)}">${escapeHtml(title)}</a>${lead && `<p>${escapeHtml(lead)}</p>`}</li>`,
  );
  return renderFrame({
    title,
    facts: { index: "generated" },
    body: [
      renderNavbar(project, ""),
      `<main><header class="selvage-title-block"><h1 class="selvage-title">${escapeHtml(title)}</h1></header>`,
      `<ul class="selvage-index">\n${items.join("\n")}\n</ul></main>`,
    ],
  });
}
