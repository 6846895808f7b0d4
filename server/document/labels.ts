import type { CodeLine, Place } from "./model";

export interface Definition {
  code: CodeLine[];
  place: Place;
  /** False where the code, or whether it gets defined at all, depends on the run. */
  isKnown: boolean;
}

/** knitr's store of code by label, as it stands at one point of a knit. */
export class LabelTable {
  private readonly definitions = new Map<string, Definition>();
  private readonly definedSinceDoubt = new Set<string>();
  private unnamedCount = 0;
  /** False once the knit may have defined labels that cannot be seen from here. */
  isComplete = true;

  get(label: string): Definition | undefined {
    return this.definitions.get(label);
  }

  set(label: string, definition: Definition): void {
    this.definitions.set(label, definition);
    this.definedSinceDoubt.add(label);
  }

  /** Notes that any label may have been defined or replaced. */
  doubt(): void {
    this.isComplete = false;
    this.definedSinceDoubt.clear();
  }

  /** Whether `get` gives what a run would find, be it code or nothing. */
  isKnown(label: string): boolean {
    const isCurrent = this.isComplete || this.definedSinceDoubt.has(label);
    return isCurrent && (this.get(label)?.isKnown ?? true);
  }

  nextUnnamed(prefix = "unnamed-chunk"): string {
    return `${prefix}-${++this.unnamedCount}`;
  }

  /** The defined label that `label` is most likely a slip for. */
  nearest(label: string): string | undefined {
    let best: string | undefined;
    let limit = Math.max(2, Math.floor(label.length / 3)) + 1;
    for (const candidate of this.definitions.keys()) {
      if (Math.abs(candidate.length - label.length) >= limit) continue;
      const distance = editDistance(label.toLowerCase(), candidate.toLowerCase());
      if (distance < Math.min(limit, label.length)) [best, limit] = [candidate, distance];
    }
    return best;
  }
}

function editDistance(left: string, right: string): number {
  let previous = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let row = 0; row < left.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < right.length; column++) {
      const replaced = previous[column]! + (left[row] === right[column] ? 0 : 1);
      current.push(Math.min(replaced, previous[column + 1]! + 1, current[column]! + 1));
    }
    previous = current;
  }
  return previous[right.length]!;
}
