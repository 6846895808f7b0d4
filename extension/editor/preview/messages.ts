// What the preview's two halves say to each other. The webview imports this, so it imports nothing.

export type ToPreview =
  | {
      type: "render";
      html: string;
      /** `key` is the address that `html` gives a figure. Content is sent only the first time. */
      figures: { key: string; mediaType: string; content?: Uint8Array }[];
    }
  | { type: "scroll"; line: number };

export type FromPreview =
  | { type: "ready" }
  /** `line` is the first line of a block; the host knows where its error lives. */
  | { type: "reveal"; line: number; target: "block" | "error" };
