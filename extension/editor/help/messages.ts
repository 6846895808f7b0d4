import type { HelpPage } from "../../packages/helpPage";

export interface ToHelpPanel {
  /** What stands in the search box. */
  topic: string;
  page?: HelpPage;
  /** Why there is no page. With neither, the page is being read. */
  failure?: string;
  canGoBack: boolean;
  canGoForward: boolean;
}

export type FromHelpPanel =
  | { kind: "ready" }
  | { kind: "move"; by: number }
  | { kind: "link"; href: string }
  | { kind: "topic"; topic: string; package?: string };
