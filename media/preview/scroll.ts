import type { Place } from "../../extension/editor/preview/messages";

/** Where an anchor lies, in pixels from the top of the page. */
interface Box {
  anchor: number;
  top: number;
  bottom: number;
}

const pageTop: Box = { anchor: 0, top: 0, bottom: 0 };

export function anchorOf(element: HTMLElement): number {
  return Number(element.dataset.anchor);
}

/** The page's half of scrolling together. It reports only the reader's own scrolling. */
export class PageScroll {
  private knownY = window.scrollY;
  /** The anchors in view. The first that outlives a change stays where it is on the screen. */
  private held: Box[] = [];

  constructor(
    private readonly page: HTMLElement,
    private readonly onScroll: (place: Place) => void,
  ) {
    window.addEventListener("scroll", () => this.noticeScrolling());
    // Images get their height only when they have loaded.
    new ResizeObserver(() => this.restore()).observe(page);
  }

  keepPlace(change: () => void): void {
    this.noticeScrolling();
    change();
    this.restore();
  }

  follow({ anchor, progress }: Place): void {
    const boxes = this.measure();
    const index = boxes.findIndex((box) => box.anchor === anchor);
    const box = boxes[index];
    if (!box) return;
    const next = boxes[index + 1]?.top ?? this.contentEnd();
    const [from, to] = progress < 1 ? [box.top, box.bottom] : [box.bottom, next];
    this.moveTo(from + (to - from) * (progress < 1 ? progress : progress - 1));
  }

  show(anchor: number): void {
    const box = this.measure().find((candidate) => candidate.anchor === anchor);
    if (!box) return;
    const top = box.top - window.scrollY;
    if (top < 0 || top > window.innerHeight / 2) this.moveTo(box.top - 16);
  }

  private noticeScrolling(): void {
    const y = window.scrollY;
    if (y === this.knownY) return;
    const boxes = this.hold();
    const passed = boxes.filter(({ top }) => top <= y);
    const { anchor, top, bottom } = passed.at(-1) ?? pageTop;
    const next = boxes[passed.length]?.top ?? this.contentEnd();
    const progress =
      y < bottom ? (y - top) / (bottom - top) : 1 + (y - bottom) / Math.max(next - bottom, 1);
    this.onScroll({ anchor, progress: Math.min(progress, 2) });
  }

  private restore(): void {
    const tops = new Map(this.measure().map(({ anchor, top }) => [anchor, top]));
    const box = this.held.find(({ anchor }) => tops.has(anchor));
    const shift = box ? (tops.get(box.anchor) as number) - box.top : 0;
    if (Math.abs(shift) >= 0.5) this.moveTo(this.knownY + shift);
    else this.hold();
  }

  private moveTo(y: number): void {
    window.scrollTo({ top: y, behavior: "instant" });
    this.hold();
  }

  private hold(): Box[] {
    const boxes = this.measure();
    const y = (this.knownY = window.scrollY);
    this.held = y === 0 ? [] : boxes.filter(({ bottom }) => bottom > y + 1);
    return boxes;
  }

  /** Anchors that are folded away are left out. */
  private measure(): Box[] {
    const boxes = [pageTop];
    for (const element of this.page.querySelectorAll<HTMLElement>("[data-anchor]")) {
      const { top, height } = element.getBoundingClientRect();
      const y = top + window.scrollY;
      if (height > 0) boxes.push({ anchor: anchorOf(element), top: y, bottom: y + height });
    }
    return boxes;
  }

  private contentEnd(): number {
    return (this.page.lastElementChild?.getBoundingClientRect().bottom ?? 0) + window.scrollY;
  }
}
