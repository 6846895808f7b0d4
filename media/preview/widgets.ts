import type { Patch } from "../../extension/editor/preview/messages";
import { followFrames, renderFrame } from "../output/frames";

/** Puts a sandboxed frame in each widget's slot. A frame loads again whenever it is moved. */
export class Widgets {
  private readonly pages = new Map<string, string>();
  private readonly nonce = document.currentScript?.nonce ?? "";

  constructor(private readonly page: HTMLElement) {
    followFrames();
  }

  apply({ widgets, droppedWidgets }: Patch): void {
    for (const key of droppedWidgets) this.pages.delete(key);
    for (const { key, html } of widgets) this.pages.set(key, this.withNonce(html));
    for (const slot of this.page.querySelectorAll("[data-widget]:empty")) {
      const html = this.pages.get(widgetOf(slot) ?? "");
      if (html) slot.append(renderFrame(html, true));
    }
  }

  /** A frame is bound by this page's policy as well as its own, and that asks for the nonce. */
  private withNonce(html: string): string {
    const parsed = new DOMParser().parseFromString(html, "text/html");
    for (const script of parsed.scripts) script.setAttribute("nonce", this.nonce);
    return `<!doctype html>${parsed.documentElement.outerHTML}`;
  }
}

export function widgetOf(node: Node): string | undefined {
  return node instanceof HTMLElement ? node.dataset.widget : undefined;
}
