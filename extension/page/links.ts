// The local files that a page links to, such as tables, videos, frames and scripts.
import fs from "node:fs";
import path from "node:path";
import { isFile, isInside, kindOf, namesIn, realPath } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { isNotebookPath } from "../../server/document/parse";
import { decodeEntities } from "../markdown/html";
import { decodePath } from "../markdown/images";
import { projectFolder } from "../project/layout";
import { LIBRARY_FOLDER } from "./libraries";

/** A file that is to lie beside the page as it is. */
export interface Copy {
  file: string;
  source: string;
}

// Comments and the bodies of scripts are matched only so that what they hold is passed over.
const TAG =
  /<!--[^]*?-->|(<(script|style|textarea)\b[^>]*>)[^]*?<\/\2>|<(?:a|audio|embed|iframe|img|link|object|source|track|video)\s(?:"[^"]*"|'[^']*'|[^"'>])*>/gi;
const ATTRIBUTE = /(\s(?:href|src|data|poster)\s*=\s*)("[^"]*"|'[^']*'|[^\s>]+)/gi;
const STYLE_ADDRESS = /(url\(\s*|@import\s+(?=["']))("[^"]*"|'[^']*'|[^\s)]+)/g;

/** Gives another address for a local path, or undefined to leave it. */
type Relink = (link: string, tag: string) => string | undefined;

function relinked(start: string, value: string, tag: string, relink: Relink): string {
  const address = decodeEntities(value.replace(/^["']|["']$/g, "")).replace(/[?#].*/s, "");
  const isLocal = address && !/^([a-z][a-z\d+.-]+:|[\\/])/i.test(address);
  const other = isLocal && relink(decodePath(address), tag);
  return start + (other ? `"${other}"` : value);
}

export function replaceLinks(html: string, relink: Relink): string {
  return html.replace(TAG, (whole, opening: string = whole) => {
    const tag = /^<(\w+)/.exec(whole)?.[1]?.toLowerCase();
    if (!tag) return whole;
    const changed = opening.replace(ATTRIBUTE, (_, start: string, value: string) =>
      relinked(start, value, tag, relink),
    );
    return changed + whole.slice(opening.length);
  });
}

export function replaceStyleLinks(css: string, relink: Relink): string {
  return css.replace(STYLE_ADDRESS, (_, start: string, value: string) =>
    relinked(start, value, "style", relink),
  );
}

export interface LinkSetting {
  /** The page's folder, and that which its files may not leave. */
  directory: string;
  boundary: string;
  /** What is written with the page anyway. */
  planned: Set<string>;
  onWarning(message: string, near: string): void;
}

export function planCopies(html: string, notebook: Notebook, setting: LinkSetting): Copy[] {
  const { boundary, planned, onWarning } = setting;
  const copies = new Map<string, string>();
  const follow = (link: string, directory: string, origins: string[]): undefined => {
    const file = path.resolve(directory, link);
    if (planned.has(file) || copies.has(file)) return;
    const candidates = origins.map((origin) => path.resolve(origin, link));
    const source = candidates.find(isFile);
    if (candidates.some(isPageOfNotebook) || (source && realPath(source) === realPath(file))) {
      const isLost = source && !isInside(boundary, file) && boundary !== setting.directory;
      if (isLost) onWarning(`${link} lies outside the site, so its link will not work there`, link);
      return;
    }
    const refusal = source && whyNotCopied(source, file, notebook, boundary);
    if (source && !refusal) {
      copies.set(file, source);
      const onward: Relink = (inner) => follow(inner, path.dirname(file), [path.dirname(source)]);
      if (/\.html?$/i.test(source)) replaceLinks(fs.readFileSync(source, "utf8"), onward);
      if (/\.css$/i.test(source)) replaceStyleLinks(fs.readFileSync(source, "utf8"), onward);
    } else if (refusal) onWarning(`${link} is not copied beside the page, since ${refusal}`, link);
    else if (kindOf(file) === "missing") onWarning(describeDeadLink(link, candidates), link);
  };
  const origins = [path.dirname(notebook.document.file), notebook.project.sourceDirectory];
  replaceLinks(html, (link) => {
    // Publishing makes an index where there is none, and libraries are their packages' affair.
    const isIndex = path.resolve(setting.directory, link) === path.join(boundary, "index.html");
    return isIndex || link.includes(`${LIBRARY_FOLDER}/`)
      ? undefined
      : follow(link, setting.directory, origins);
  });
  return [...copies].map(([file, source]) => ({ file, source }));
}

function describeDeadLink(link: string, candidates: string[]): string {
  if (candidates.some((file) => kindOf(file) === "directory"))
    return `${link} is a folder, which a web server does not show. Link to a file in it`;
  const isMarkdown = candidates.some((file) => isFile(file.replace(/\.html$/, ".md")));
  return isMarkdown
    ? `${link} is not made, since Selvage builds only notebooks. Rename its .md file to .Rmd`
    : `the link to ${link} leads nowhere`;
}

function whyNotCopied(
  source: string,
  file: string,
  notebook: Notebook,
  boundary: string,
): string | undefined {
  const project = projectFolder(notebook);
  if (!isInside(boundary, file)) return "it would lie outside the page's folder";
  if (!isInside(project, realPath(source))) return "it lies outside the project";
  if (isNotebookPath(source)) return "it is a notebook. Link to its .html page";
  const parts = path.relative(project, realPath(source)).split(path.sep);
  return parts.some((part) => part.startsWith(".")) ? "it is a hidden file" : undefined;
}

/** Its notebook makes it, whether or not an old copy lies beside that. */
export function isPageOfNotebook(file: string): boolean {
  const { dir, name, ext } = path.parse(file);
  const stems = [name, name.replace(/--.*/, "")];
  return (
    ext === ".html" &&
    namesIn(dir).some((other) => isNotebookPath(other) && stems.includes(path.parse(other).name))
  );
}

/** The files within `resources`, each at its place in the site. */
export function planResources(resources: string[], { project }: Notebook): Copy[] {
  const { sourceDirectory, outputDirectory } = project;
  const expand = (source: string): string[] => {
    if (isInside(outputDirectory, source)) return [];
    if (fs.lstatSync(source).isDirectory())
      return namesIn(source).flatMap((name) =>
        name.startsWith(".") ? [] : expand(path.join(source, name)),
      );
    return isFile(source) && !isNotebookPath(source) && !isPageOfNotebook(source) ? [source] : [];
  };
  return resources.flatMap(expand).map((source) => ({
    file: path.join(outputDirectory, path.relative(sourceDirectory, source)),
    source,
  }));
}
