// What the reproducibility panel shows. Browser code imports these types; all of it is plain text.

export interface Mark {
  state: "passed" | "failed" | "unknown" | "skipped";
  sign: string;
  word: string;
}

export interface PanelCheck {
  id: string;
  mark: Mark;
  title: string;
  summary: string;
  explanation: string;
  lists: { title: string; items: string[] }[];
  fix?: string;
  /** The label of the button that applies the fix. */
  button?: string;
}

export interface PanelVersion {
  file: string;
  commit: string;
  author: string;
  date: string;
  message: string;
  tags: string[];
  isPage: boolean;
}

export interface PanelState {
  title: string;
  facts: [name: string, value: string][];
  verification?: { mark: Mark; title: string; lines: string[] };
  checks: PanelCheck[];
  versions: PanelVersion[];
  /** Why there are none, or why some may be missing. */
  versionsNote?: string;
}

export type ToPanel = { state: PanelState } | { notice: string };

export type FromPanel =
  | { action: "ready" | "publish" | "verify" | "compare" }
  | { action: "fix"; id: string }
  | { action: "source" | "diff" | "page" | "compare-version"; commit: string; file: string };
