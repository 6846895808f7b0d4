const charactersPerGeneration = 1_000_000;

/**
 * Caches a function of code. It is bounded by size, and keeps what is still in use when it is full,
 * so that a notebook with thousands of chunks is not parsed again at every keystroke.
 */
export function cacheByCode<Result>(compute: (code: string) => Result): (code: string) => Result {
  let recent = new Map<string, Result>();
  let older = new Map<string, Result>();
  let size = 0;
  return (code) => {
    const known = recent.get(code);
    if (known !== undefined) return known;
    // A slice of a string keeps the whole document alive; a copy does not.
    const copy = structuredClone(code);
    const result = older.get(code) ?? compute(copy);
    if (size > charactersPerGeneration) [older, recent, size] = [recent, new Map(), 0];
    size += code.length;
    recent.set(copy, result);
    return result;
  };
}
