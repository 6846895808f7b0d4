const LIMIT = 100_000;
const NOTICE = "[earlier output is not shown]\n";

/** Adds console text, and keeps only the end of a flood. */
export function appendLiveText(text: string | undefined, more: string): string {
  const all = (text ?? "") + more;
  return all.length > 2 * LIMIT ? NOTICE + all.slice(-LIMIT) : all;
}
