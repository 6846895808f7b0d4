import { element } from "../views/element";

const MARGIN = 12;
const SCALES = { least: 0.05, most: 16 };

interface Point {
  clientX: number;
  clientY: number;
}

/** An image that fits its window, until it is zoomed; then it can be dragged. */
export class Stage {
  readonly root = element("main", { tabIndex: 0, ariaLabel: "Plot" });
  readonly image = element("img", { draggable: false });
  private scale = 1;
  private isFitted = true;

  constructor(private readonly onScale: (scale: number) => void) {
    const { root, image } = this;
    const settle = (): void => (this.isFitted ? this.fit() : this.resize(this.scale));
    image.onload = settle;
    new ResizeObserver(settle).observe(root);
    image.ondblclick = (event) => (this.isFitted ? this.zoomBy(2, event) : this.fit());
    image.onpointerdown = ({ pointerId }) => image.setPointerCapture(pointerId);
    image.onpointermove = ({ buttons, movementX, movementY }) => {
      if (buttons === 1) root.scrollBy(-movementX, -movementY);
    };
    const onWheel = (event: WheelEvent): void => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 400), event);
    };
    root.addEventListener("wheel", onWheel, { passive: false });
  }

  get isWide(): boolean {
    return this.root.scrollWidth > this.root.clientWidth;
  }

  show(src: string, alt: string): void {
    this.isFitted = true;
    this.root.replaceChildren(Object.assign(this.image, { src, alt }));
  }

  say(text: string): void {
    this.root.replaceChildren(element("p", {}, text));
  }

  fit(): void {
    const { root, image } = this;
    this.isFitted = true;
    const across = (root.offsetWidth - 2 * MARGIN - 1) / image.naturalWidth;
    const down = (root.offsetHeight - 2 * MARGIN - 1) / image.naturalHeight;
    this.resize(Math.min(across, down));
  }

  zoomBy(factor: number, around?: Point): void {
    this.zoomTo(this.scale * factor, around);
  }

  /** What is at `around`, by default the middle of the window, stays there. */
  zoomTo(scale: number, around?: Point): void {
    const { root, image } = this;
    const frame = root.getBoundingClientRect();
    const x = around?.clientX ?? frame.x + frame.width / 2;
    const y = around?.clientY ?? frame.y + frame.height / 2;
    const before = image.getBoundingClientRect();
    this.isFitted = false;
    this.resize(scale);
    const after = image.getBoundingClientRect();
    const growth = after.width / before.width;
    root.scrollBy(after.x + (x - before.x) * growth - x, after.y + (y - before.y) * growth - y);
  }

  private resize(scale: number): void {
    const { image } = this;
    if (!image.naturalWidth) return;
    this.scale = Math.min(Math.max(scale, SCALES.least), SCALES.most);
    image.style.width = `${image.naturalWidth * this.scale}px`;
    this.root.classList.toggle("zoomed", !this.isFitted);
    this.onScale(this.scale);
  }
}
