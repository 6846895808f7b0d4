import type { Reference } from "./references";

export interface Heading {
  level: number;
  id: string;
  /** Without links. */
  html: string;
  /** It is a tab, or marked `.unlisted`. */
  isUnlisted: boolean;
}

/** What holds for a whole document. markdown-it hands it to every rule as `env`. */
export interface RenderContext {
  numbersSections?: boolean;
  /** By citation key. */
  bibliography?: Map<string, Reference>;
  /** Keys to list although nothing cites them; `*` for all. */
  uncited?: string[];
  onHeading?: (heading: Heading) => void;
  /** `near` is some text as the author wrote it, by which the line is found. */
  onWarning?: (message: string, near?: string) => void;
}

export function contextOf({ env }: { env: unknown }): RenderContext {
  return env as RenderContext;
}
