import type { Reference } from "./references";

export interface Heading {
  level: number;
  id: string;
  /** Such as 2.1, where sections are numbered. */
  number?: string;
  /** Without links. */
  html: string;
  /** It is a tab, or marked `.unlisted`. */
  isUnlisted: boolean;
}

/** What holds for a whole document. markdown-it hands it to every rule as `env`. */
export interface RenderContext {
  numbersSections?: boolean;
  /** Figures count from 1 in each chapter, as 2.1. */
  numbersByChapter?: boolean;
  isQuarto?: boolean;
  isBookdown?: boolean;
  /** What conditional content is chosen for. HTML, if absent. */
  format?: "html" | "docx" | "pdf";
  /** Quarto's active profiles. */
  profiles?: string[];
  /** The front matter, over the settings of a Quarto project. */
  metadata?: Record<string, unknown>;
  /** From `_variables.yml`. */
  variables?: Record<string, unknown>;
  /** Absent in the preview, where merely opening a file must not read secrets. */
  environment?: Record<string, string | undefined>;
  /** When the notebook was saved, in milliseconds. */
  modified?: number;
  /** As knitr wrote them into the text. */
  figurePaths?: string[];
  /** What each chunk wrote into the text, in order. */
  chunkOutputs?: { label: string; markdown: string }[];
  /** The text has been through `prepareParts`. */
  isPrepared?: boolean;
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

/** A copy that gives each warning once. */
export function withSingleWarnings<Context extends RenderContext>(context: Context): Context {
  const given = new Set<string>();
  const onWarning = (message: string, near?: string): void => {
    const key = `${message}\n${near}`;
    if (!given.has(key)) context.onWarning?.(message, near);
    given.add(key);
  };
  return { ...context, onWarning };
}
