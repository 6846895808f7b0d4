import { LIMITS } from "./limits";
import type { CodeLine, Place } from "./model";

/** Gives the indent and the label. */
export const REFERENCE_LINE = /^(\s*)<<(.+)>>\s*$/;

export interface Reference extends Place {
  label: string;
  /** Whether it stands inside the code that it names. */
  isCyclic: boolean;
  /** References that each name another twice would otherwise fill the memory. */
  isOverLimit: boolean;
}

/**
 * Replaces `<<label>>` lines by their code, with the reference's indent. An unknown or cyclic
 * reference stays as it is. An added indent moves `offset` back, so that columns still add up.
 */
export function expandReferences(
  code: CodeLine[],
  lookup: (label: string) => CodeLine[] | undefined,
  onReference?: (reference: Reference, wasExpanded: boolean) => void,
): CodeLine[] {
  const expanded: CodeLine[] = [];
  let expansions = 0;
  const expand = (lines: CodeLine[], indent: string, enclosing: string[]): void => {
    for (const line of lines) {
      const [, ownIndent = "", label] = REFERENCE_LINE.exec(line.text) ?? [];
      if (label !== undefined) {
        const isCyclic = enclosing.includes(label);
        const hasRoom =
          expansions++ < LIMITS.references &&
          enclosing.length < LIMITS.referenceDepth &&
          expanded.length < LIMITS.expandedLines;
        const target = isCyclic || !hasRoom ? undefined : lookup(label);
        const start = line.offset + ownIndent.length + 2;
        const span = { start, end: start + label.length };
        onReference?.(
          { file: line.file, line: line.line, span, label, isCyclic, isOverLimit: !hasRoom },
          !!target,
        );
        if (target) {
          expand(target, indent + ownIndent, [...enclosing, label]);
          continue;
        }
      }
      const offset = line.offset - indent.length;
      expanded.push(indent ? { ...line, text: indent + line.text, offset } : line);
    }
  };
  expand(code, "", []);
  return expanded;
}
