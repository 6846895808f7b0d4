const charactersPerGeneration = 1_000_000;
/** An entry takes room even where its text is short. */
const charactersPerEntry = 64;

/**
 * Caches a function of text, since an edit leaves most headers and chunks as they were. When it is
 * full it keeps what is still in use, so that a long notebook is not parsed again at every keystroke.
 */
export function remember<Result>(compute: (text: string) => Result): (text: string) => Result {
  let recent = new Map<string, Result>();
  let older = new Map<string, Result>();
  let size = 0;
  return (text) => {
    if (recent.has(text)) return recent.get(text) as Result;
    // A slice of a string keeps the whole document alive; a copy does not.
    const copy = structuredClone(text);
    const result = older.has(text) ? (older.get(text) as Result) : compute(copy);
    if (size > charactersPerGeneration) [older, recent, size] = [recent, new Map(), 0];
    size += text.length + charactersPerEntry;
    recent.set(copy, result);
    return result;
  };
}
