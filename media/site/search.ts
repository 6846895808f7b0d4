import type { SearchEntry } from "../../extension/publish/searchEntry";
import { element } from "../views/element";

const MOST_RESULTS = 12;
const fold = (text: string): string => text.toLowerCase();

/** The index is a script, since a page that is opened from the disk may not fetch. */
function loadIndex(site: string): Promise<SearchEntry[] | undefined> {
  return new Promise((resolve) => {
    const done = (): void => resolve((window as { selvageSearch?: SearchEntry[] }).selvageSearch);
    const src = `${site}site_libs/selvage-search.js`;
    document.head.append(element("script", { src, onload: done, onerror: done }));
  });
}

export function offerSearch(): void {
  const box = document.querySelector<HTMLElement>(".selvage-search");
  const input = box?.querySelector("input");
  const results = box?.querySelector("div");
  if (!box || !input || !results) return;
  const site = box.dataset.site ?? "";
  let index: Promise<SearchEntry[] | undefined> | undefined;
  box.hidden = false;
  input.oninput = async () => {
    const entries = await (index ??= loadIndex(site));
    const words = fold(input.value).split(/\s+/).filter(Boolean);
    const found = search(entries ?? [], words).map((entry) => renderResult(entry, words, site));
    const nothing = entries ? "Nothing found." : "Search works once the site is published.";
    results.replaceChildren(
      ...(words.length === 0 ? [] : found.length ? found : [element("p", {}, nothing)]),
    );
  };
  box.onkeydown = ({ key, target }) => {
    if (key === "Escape") results.replaceChildren();
    if (key === "Enter" && target === input) results.querySelector("a")?.click();
  };
  document.addEventListener(
    "click",
    ({ target }) => target === input || setTimeout(() => results.replaceChildren()),
  );
}

function search(entries: SearchEntry[], words: string[]): SearchEntry[] {
  const score = ({ title }: SearchEntry): number =>
    words.filter((word) => fold(title).includes(word)).length;
  return entries
    .filter(({ title, text }) => words.every((word) => fold(`${title} ${text}`).includes(word)))
    .sort((left, right) => score(right) - score(left))
    .slice(0, MOST_RESULTS);
}

function renderResult(
  { link, title, text }: SearchEntry,
  [word = ""]: string[],
  site: string,
): Element {
  const at = fold(text).indexOf(word);
  const start = Math.max(at - 40, 0);
  const excerpt =
    at < 0
      ? [text.slice(0, 110)]
      : [
          (start > 0 ? "…" : "") + text.slice(start, at),
          element("mark", {}, text.slice(at, at + word.length)),
          text.slice(at + word.length, at + 80),
        ];
  return element(
    "a",
    { href: site + link },
    element("strong", {}, title),
    element("span", {}, ...excerpt),
  );
}
