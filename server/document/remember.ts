const maximumEntries = 2000;

/** Caches a function of text, since an edit leaves most headers and chunks as they were. */
export function remember<Result>(compute: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    if (results.has(text)) return results.get(text) as Result;
    if (results.size >= maximumEntries) results.clear();
    // A slice of a string keeps the whole document alive; a copy does not.
    const copy = structuredClone(text);
    const result = compute(copy);
    results.set(copy, result);
    return result;
  };
}
