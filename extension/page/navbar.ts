// The bar at the top of each page, from `navbar:` in _site.yml.
import path from "node:path";
import { diskFiles } from "../../server/document/files";
import type { Project } from "../../server/document/model";
import { isRecord } from "../../server/document/yaml";
import { escapeHtml } from "../markdown/html";
import { readSettingsFile } from "../project/pageOptions";

/** `toSite` leads from the page's folder to the site's: "" or "../". */
export function renderNavbar(project: Project, toSite: string): string {
  const site = readSettingsFile(path.join(project.sourceDirectory, "_site.yml"), diskFiles);
  const navbar = isRecord(site.navbar) ? site.navbar : {};
  const items = (list: unknown): string =>
    (Array.isArray(list) ? list : [])
      .filter(isRecord)
      .map((item) => `<li>${renderItem(item)}</li>`)
      .join("");
  const renderItem = ({ text, icon, href, menu }: Record<string, unknown>): string => {
    // There is no icon font, so an icon's name stands for it.
    const name = escapeHtml(String(text ?? icon ?? "").replace(text ? /^-{3,}$/ : /.*\b\w+-/, ""));
    if (menu) return `<details><summary>${name}</summary><ul>${items(menu)}</ul></details>`;
    if (typeof href !== "string") return name && `<span>${name}</span>`;
    const isRelative = !/^([a-z][a-z\d+.-]*:|[/#])/i.test(href);
    return `<a href="${escapeHtml(isRelative ? toSite + href : href)}">${name}</a>`;
  };
  return [
    '<nav class="selvage-navbar" aria-label="Site">',
    `<a class="selvage-brand" href="${toSite}index.html">${escapeHtml(siteTitle(project))}</a>`,
    ...[navbar.left, navbar.right].map((list) => items(list) && `<ul>${items(list)}</ul>`),
    `<div class="selvage-search" role="search" data-site="${toSite}" hidden>`,
    '<input type="search" aria-label="Search this site" placeholder="Search">',
    '<div aria-live="polite"></div></div>',
    "</nav>",
  ].join("");
}

/** Not the folder's name, which differs from clone to clone. */
export function siteTitle({ sourceDirectory }: Project): string {
  const site = readSettingsFile(path.join(sourceDirectory, "_site.yml"), diskFiles);
  return String((isRecord(site.navbar) && site.navbar.title) || site.name || "Notebooks");
}
