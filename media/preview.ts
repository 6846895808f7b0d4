import type { Action, FromPreview, ToPreview } from "../extension/editor/preview/messages";
import { PageContent } from "./preview/content";
import { anchorOf, PageScroll } from "./preview/scroll";
import { Widgets } from "./preview/widgets";

declare function acquireVsCodeApi(): { postMessage(message: FromPreview): void };

const host = acquireVsCodeApi();
const page = document.querySelector("main") as HTMLElement;
const content = new PageContent(page);
const widgets = new Widgets(page);
const scroll = new PageScroll(page, (place) => host.postMessage({ type: "scrolled", place }));

window.addEventListener("message", ({ data, origin }: MessageEvent<ToPreview>) => {
  // A widget can post messages too, but its frame has no origin.
  if (origin !== window.origin) return;
  if (data.type === "patch") {
    scroll.keepPlace(() => {
      content.apply(data);
      widgets.apply(data);
    });
  } else if (data.type === "follow") scroll.follow(data.place);
  else if (data.type === "show") scroll.show(data.anchor);
});

page.addEventListener("click", act);
page.addEventListener("keydown", (event) => {
  if (!(event.target instanceof HTMLImageElement) || !["Enter", " "].includes(event.key)) return;
  event.preventDefault();
  act(event);
});

function act({ target }: Event): void {
  const button = (target as Element).closest<HTMLElement>("[data-action]");
  const chunk = button?.closest<HTMLElement>("[data-part]");
  if (!button || !chunk) return;
  const action = button.dataset.action as Action;
  const index = Number(button.dataset.index ?? 0);
  // The button is about to go, and the keyboard would lose its place with it.
  if (action === "run") chunk.querySelector("button")?.focus({ preventScroll: true });
  host.postMessage({ type: "act", action, anchor: anchorOf(chunk), index });
}

host.postMessage({ type: "ready" });
