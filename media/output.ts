// The output of Ctrl+Enter: each statement with what it gave, the newest at the bottom.
import type { ListUpdate, OutputEntry, OutputRequest } from "../extension/editor/looking/protocol";
import { renderPart } from "./notebookRenderer";
import { followFrames } from "./output/frames";
import { element } from "./views/element";
import { button, host } from "./views/host";

const MOST_LINES = 4;

const post = (request: OutputRequest): void => host.postMessage(request);
const articles = new Map<number, HTMLElement>();
const list = element("div", { className: "entries" });
const hint = element(
  "p",
  { className: "hint", hidden: true },
  "Put the cursor in a chunk and press ",
  element("kbd", {}, navigator.userAgent.includes("Mac") ? "Cmd+Enter" : "Ctrl+Enter"),
  ". What each statement gives stays here.",
);
const scroller = element("main", { tabIndex: 0, role: "log", ariaLabel: "Output" }, hint, list);
document.body.append(scroller);
followFrames();

/** It follows the newest entry until the reader scrolls away from where it was put. */
let isFollowing = true;
let placedAt = 0;

function follow(): void {
  const last = list.lastElementChild as HTMLElement | null;
  if (!isFollowing || !last) return;
  // A finished result is read from its top. Live text and errors matter most at their end.
  scroller.scrollTop = last.dataset.state === "done" ? last.offsetTop : scroller.scrollHeight;
  placedAt = scroller.scrollTop;
}

scroller.addEventListener("scroll", () => {
  const { scrollTop, scrollHeight, clientHeight } = scroller;
  if (Math.abs(scrollTop - placedAt) < 2) return;
  isFollowing = scrollHeight - scrollTop - clientHeight < 4;
  placedAt = -Infinity;
});
const sizes = new ResizeObserver(follow);
sizes.observe(list);
sizes.observe(scroller);

addEventListener("message", ({ data, origin }: MessageEvent<ListUpdate<OutputEntry>>) => {
  // A widget's sandboxed frame can post too.
  if (origin !== window.origin) return;
  for (const [id, article] of articles) {
    if (data.ids.includes(id)) continue;
    article.remove();
    articles.delete(id);
  }
  for (const entry of data.changed) show(entry);
  hint.hidden = articles.size > 0;
  follow();
});
post({ kind: "ready" });

function show(entry: OutputEntry): void {
  const article = articles.get(entry.id) ?? start(entry);
  article.dataset.state = entry.state;
  (article.querySelector(".status") as HTMLElement).textContent = entry.status;
  (article.querySelector(".selvage-parts") as HTMLElement).replaceChildren(
    ...entry.parts.map((part, index) => {
      // The extension has left out the scripts that may not run.
      const drawn = renderPart(part, true);
      if (!entry.plots.includes(index)) return drawn;
      const onclick = (): void => post({ kind: "plot", id: entry.id, part: index });
      return element("button", { className: "plot", title: "Open this plot", onclick }, drawn);
    }),
  );
}

/** The heading is made once, so that its buttons can be pressed while text streams in. */
function start({ id, code, place }: OutputEntry): HTMLElement {
  const stop = button("Stop", "Interrupt", () => post({ kind: "interrupt", id }));
  const link = button(place, `Go to ${place}`, () => post({ kind: "reveal", id }));
  stop.classList.add("stop");
  const facts = element(
    "div",
    { className: "facts" },
    element("span", { className: "status" }),
    stop,
    link,
  );
  const article = element(
    "article",
    { className: "selvage-cell" },
    element("div", { className: "statement" }, renderCode(code), facts),
    element("div", { className: "selvage-parts" }),
  );
  articles.set(id, list.appendChild(article));
  isFollowing = true;
  return article;
}

function renderCode(code: string): HTMLElement {
  const lines = code.split("\n");
  const text = element("code", {}, code);
  const whole = element("div", { className: "code" }, text);
  if (lines.length <= MOST_LINES) return whole;
  text.textContent = lines.slice(0, MOST_LINES - 1).join("\n");
  const label = `${lines.length - MOST_LINES + 1} more lines`;
  const more = button(label, `Show ${label}`, () => {
    text.textContent = code;
    more.remove();
  });
  whole.append(more);
  return whole;
}
