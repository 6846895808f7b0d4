// Many repositories have a hook that refuses spaces at the end of a line, and R prints plenty.

/** In the first four, white space is content. A comment or a tag may spell one of them. */
const PART =
  /<(script|style)\b[^]*?<\/\1>|<(pre|textarea)\b[^]*?<\/\2>|<!--[^]*?-->|<[a-z][^>]*>|[^<]+/gi;

/** Matches from the start of a run only, which keeps a long run from taking quadratic time. */
const TRAILING = /(?<![ \t])[ \t]+(?=\r?\n)/g;

/** The same page to a browser. Scripts and styles stay as they are. */
export function withoutTrailingSpace(html: string): string {
  return html.replace(PART, (part, code?: string, verbatim?: string) => {
    if (code) return part;
    if (!verbatim) return part.replace(TRAILING, "");
    return part.replace(/<[^>]*>|[^<]+/g, (piece) =>
      piece.startsWith("<") ? piece.replace(TRAILING, "") : spellOut(piece),
    );
  });
}

function spellOut(text: string): string {
  const reference = (character: string): string => `&#${character.charCodeAt(0)};`;
  return (
    text
      .replace(TRAILING, (run) => run.slice(0, -1) + reference(run.slice(-1)))
      // Git takes these for the marks of a merge conflict.
      .replace(/^=(?=={6}\r?$)/gm, reference)
  );
}
