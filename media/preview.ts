import morphdom from "morphdom";
import type { FromPreview, ToPreview } from "../extension/editor/preview/messages";

declare function acquireVsCodeApi(): { postMessage(message: FromPreview): void };

const host = acquireVsCodeApi();
const page = document.querySelector("main") as HTMLElement;
/** Figure key -> object URL. */
const figures = new Map<string, string>();

/** The content security policy stops scripts. These could also navigate, or show as empty boxes. */
const forbidden = "script, meta, base, link, iframe, frame, object, embed";

function render(message: Extract<ToPreview, { type: "render" }>): void {
  for (const { key, mediaType, content } of message.figures) {
    if (!content || figures.has(key)) continue;
    const blob = new Blob([new Uint8Array(content)], { type: mediaType });
    figures.set(key, URL.createObjectURL(blob));
  }

  // A template's content is inert: nothing in it loads until it joins the page.
  const template = document.createElement("template");
  template.innerHTML = `<main>${message.html.replace(/<\/main\b/gi, "</selvage-main")}</main>`;
  const next = template.content.firstElementChild as HTMLElement;
  for (const element of next.querySelectorAll(forbidden)) element.remove();
  for (const image of next.querySelectorAll("img")) {
    const address = figures.get(image.getAttribute("src") ?? "");
    if (address) image.src = address;
  }
  morphdom(page, next, {
    childrenOnly: true,
    onBeforeElUpdated(shown, wanted) {
      if (shown instanceof HTMLDetailsElement) wanted.toggleAttribute("open", shown.open);
      return !shown.isEqualNode(wanted);
    },
  });
  for (const text of page.querySelectorAll('[data-state="running"] > .preview-live')) {
    text.scrollTop = text.scrollHeight;
  }

  const used = new Set(message.figures.map(({ key }) => key));
  for (const [key, address] of figures) {
    if (used.has(key)) continue;
    URL.revokeObjectURL(address);
    figures.delete(key);
  }
}

function scrollToChunk(line: number): void {
  const chunk = page.querySelector(`.preview-chunk[data-line="${line}"]`);
  const top = chunk?.getBoundingClientRect().top ?? 0;
  if (top < 0 || top > window.innerHeight / 2) chunk?.scrollIntoView({ block: "start" });
}

window.addEventListener("message", ({ data }: MessageEvent<ToPreview>) => {
  if (data.type === "render") render(data);
  else if (data.type === "scroll") scrollToChunk(data.line);
});

page.addEventListener("click", ({ target }) => {
  const button = (target as Element).closest<HTMLElement>("[data-reveal]");
  const chunk = button?.closest<HTMLElement>(".preview-chunk");
  if (!button || !chunk) return;
  host.postMessage({
    type: "reveal",
    line: Number(chunk.dataset.line),
    target: button.dataset.reveal === "error" ? "error" : "block",
  });
});

host.postMessage({ type: "ready" });
