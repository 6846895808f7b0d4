// What the preview's two halves say to each other. The webview imports this, so it imports nothing.

/** Turns one text into another: `removed` characters at `start` give way to `text`. */
export interface Splice {
  start: number;
  removed: number;
  text: string;
}

/** What has changed in the page. */
export interface Patch {
  /** The frame is the page's HTML with an empty element, marked `data-part`, for each part. */
  frame?: Splice;
  parts: { id: number; html: string }[];
  /** `key` is the address that the HTML gives a figure. */
  figures: { key: string; mediaType: string; content: Uint8Array }[];
  droppedFigures: string[];
  /** `key` is the `data-widget` of an empty element, and `html` the page for its frame. */
  widgets: { key: string; html: string }[];
  droppedWidgets: string[];
}

/** A place in the page. It names no line, so that a new line changes nothing in the webview. */
export interface Place {
  /** The `data-anchor` of an element; 0 is the top of the page. */
  anchor: number;
  /** From 0 to 1 within the element, and from 1 to 2 between it and the next anchor. */
  progress: number;
}

export type ToPreview =
  | ({ type: "patch" } & Patch)
  /** Puts a place at the top. */
  | { type: "follow"; place: Place }
  /** Scrolls only if the anchor is not well in view. */
  | { type: "show"; anchor: number };

export type Action = "source" | "error" | "call" | "plot" | "run";

export type FromPreview =
  | { type: "ready" }
  | { type: "scrolled"; place: Place }
  /** `index` says which call of the error, or which figure of the chunk. */
  | { type: "act"; action: Action; anchor: number; index: number };
