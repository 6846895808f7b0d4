// A version of a notebook as text.
import { chunk } from "../../../support/project";

/** Stands after every piece, so that a whole document can be cut up again. */
export const SEPARATOR = "\n<!-- next -->\n\n";

/** A piece is a chunk or a line of prose with inline code. */
function renderPiece({ engine = "r", label, options, code, prose }) {
  if (prose) return `${prose}\n`;
  return chunk(`${engine} ${[label, options].filter(Boolean).join(", ")}`.trim(), ...code);
}

export function renderNotebook({ pieces, parameter }) {
  const frontMatter = `---\nparams:\n  k: ${parameter}\n  other: 1\n---\n`;
  return [frontMatter, ...pieces.map(renderPiece), ""].join(SEPARATOR);
}
