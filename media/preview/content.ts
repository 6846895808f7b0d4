import morphdom from "morphdom";
import type { Patch, Splice } from "../../extension/editor/preview/messages";
import { anchorOf } from "./scroll";
import { widgetOf } from "./widgets";

/** The content security policy stops scripts. These could also navigate, or show as empty boxes. */
const forbidden = "script, meta, base, link, iframe, frame, object, embed";

/** Applies patches to the page, and leaves alone every element that they do not concern. */
export class PageContent {
  private frame = "";
  private parts = new Map<number, HTMLElement>();
  /** The frame's HTML for each child of the page. */
  private readonly sources = new WeakMap<Node, string>();
  /** Figure key -> object URL. */
  private readonly figures = new Map<string, string>();

  constructor(private readonly page: HTMLElement) {}

  apply({ frame, parts, figures, droppedFigures }: Patch): void {
    for (const { key, mediaType, content } of figures) {
      const blob = new Blob([new Uint8Array(content)], { type: mediaType });
      this.figures.set(key, URL.createObjectURL(blob));
    }
    if (frame) this.changeFrame(frame);
    for (const { id, html } of parts) this.changePart(id, html);
    for (const key of droppedFigures) {
      URL.revokeObjectURL(this.figures.get(key) ?? "");
      this.figures.delete(key);
    }
  }

  private changeFrame({ start, removed, text }: Splice): void {
    this.frame = this.frame.slice(0, start) + text + this.frame.slice(start + removed);
    const wanted = [...this.parse(this.frame).childNodes];
    const shown = [...this.page.childNodes];
    const sources = wanted.map(sourceOf);
    const isSame = (shownIndex: number, wantedIndex: number): boolean =>
      this.sources.get(shown[shownIndex] as Node) === sources[wantedIndex];
    const shortest = Math.min(shown.length, wanted.length);
    let head = 0;
    let tail = 0;
    while (head < shortest && isSame(head, head)) head++;
    while (head + tail < shortest && isSame(shown.length - 1 - tail, wanted.length - 1 - tail))
      tail++;
    this.replace(
      shown.slice(head, shown.length - tail),
      wanted.slice(head, wanted.length - tail),
      shown[shown.length - tail] ?? null,
    );

    // A part whose surroundings changed moves into them, with all that it holds.
    const parts = new Map<number, HTMLElement>();
    for (const slot of this.page.querySelectorAll<HTMLElement>("[data-part]")) {
      const part = this.parts.get(anchorOf(slot)) ?? slot;
      if (parts.has(anchorOf(slot))) continue;
      parts.set(anchorOf(slot), part);
      if (part === slot) continue;
      this.sources.set(part, sourceOf(slot));
      slot.replaceWith(part);
    }
    this.parts = parts;
  }

  /** Puts `wanted` in the place of `shown`, which ends before `end`, reusing what it can. */
  private replace(shown: ChildNode[], wanted: ChildNode[], end: ChildNode | null): void {
    const free = new Set(shown);
    const take = (fits: (node: ChildNode) => boolean): ChildNode | undefined => {
      for (const node of free) if (fits(node) && free.delete(node)) return node;
      return undefined;
    };
    const sources = wanted.map(sourceOf);
    const kept = sources.map((source) => take((node) => this.sources.get(node) === source));
    const nodes = wanted.map((node, index) => {
      const isAlike = (old: ChildNode): boolean => old.nodeName === node.nodeName && !isPart(old);
      const edited = kept[index] || isPart(node) ? undefined : take(isAlike);
      if (edited) morph(edited, node, true);
      const result = kept[index] ?? edited ?? node;
      this.sources.set(result, sources[index] as string);
      return result;
    });
    for (const node of free) node.remove();
    let next = end;
    for (const node of nodes.reverse()) {
      // Moving an element would reset its focus and scrolling, so the text between them gives way.
      if (node instanceof Element && node.isConnected && isBefore(node, next)) {
        while (node.nextSibling !== next && node.nextSibling instanceof Text)
          node.before(node.nextSibling);
      }
      if (!node.isConnected || node.nextSibling !== next) this.page.insertBefore(node, next);
      next = node;
    }
  }

  private changePart(id: number, html: string): void {
    const part = this.parts.get(id);
    const [wanted, ...escaped] = this.parse(html.trim()).childNodes;
    if (!part || !(wanted instanceof HTMLElement)) return;
    // A stray closing tag in a chunk's output ends the element early.
    wanted.append(...escaped);
    Object.assign(wanted.dataset, { part: "", anchor: id });
    const before = part.querySelector(".preview-live");
    const isAtEnd = !before || before.scrollHeight - before.scrollTop - before.clientHeight < 8;
    morph(part, wanted, false);
    const live = part.querySelector(".preview-live");
    if (live && isAtEnd) live.scrollTop = live.scrollHeight;
  }

  private parse(html: string): DocumentFragment {
    // A template's content is inert: nothing in it loads until it joins the page.
    const template = document.createElement("template");
    template.innerHTML = html;
    const { content } = template;
    for (const element of content.querySelectorAll(forbidden)) element.remove();
    for (const image of content.querySelectorAll("img")) {
      const address = this.figures.get(image.getAttribute("src") ?? "");
      if (address) image.src = address;
    }
    // They may scroll sideways, which the keyboard can do only with the focus.
    for (const box of content.querySelectorAll<HTMLElement>("pre, .selvage-table"))
      box.tabIndex = 0;
    return content;
  }
}

function isPart(node: Node): node is HTMLElement {
  return node instanceof HTMLElement && node.hasAttribute("data-part");
}

function isBefore(node: Node, other: Node | null): boolean {
  return !other || !!(node.compareDocumentPosition(other) & Node.DOCUMENT_POSITION_FOLLOWING);
}

function sourceOf(node: Node): string {
  return node instanceof Element ? node.outerHTML : `${node.nodeName} ${node.nodeValue}`;
}

function morph(from: Node, to: Node, skipsParts: boolean): void {
  morphdom(from, to, {
    getNodeKey: (node) => (isPart(node) ? `part ${anchorOf(node)}` : widgetOf(node)),
    onBeforeElUpdated(shown, wanted) {
      if (skipsParts && isPart(shown)) return !isPart(wanted);
      if (widgetOf(shown) && widgetOf(shown) === widgetOf(wanted)) return false;
      if (shown instanceof HTMLDetailsElement) wanted.toggleAttribute("open", shown.open);
      return !shown.isEqualNode(wanted);
    },
  });
}
