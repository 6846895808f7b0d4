// Seeded notebooks and edits. Names come from small pools, so that chunks often meet.
import seedrandom from "seedrandom";
import { chunk } from "../../../support/project";
import { drawCode, drawFile, FIRST_CHUNK, INPUT_FILES } from "./snippets";

export function makeRandom(seed) {
  const next = seedrandom(seed);
  const below = (limit) => Math.floor(next() * limit);
  return { below, chance: (odds) => next() < odds, pick: (items) => items[below(items.length)] };
}

/** Stands after every piece, so that a whole document can be cut up again. */
export const SEPARATOR = "\n<!-- next -->\n\n";

/** A piece is a chunk or a line of prose with inline code. */
export function renderPiece({ engine = "r", label, options, code, prose }) {
  if (prose) return `${prose}\n`;
  return chunk(`${engine} ${[label, options].filter(Boolean).join(", ")}`.trim(), ...code);
}

export function renderNotebook({ pieces, parameter }) {
  const frontMatter = `---\nparams:\n  k: ${parameter}\n  other: 1\n---\n`;
  return [frontMatter, ...pieces.map(renderPiece), ""].join(SEPARATOR);
}

export class Generator {
  version;
  private readonly earlier = [];
  private readonly themes;
  private labels = 0;

  constructor(
    private readonly random,
    private readonly isEmbedded,
  ) {
    // A few themes for each notebook make long chains likelier than all of them would.
    this.themes = Array.from({ length: 4 }, () => random.below(1000));
    const files = Object.fromEntries(INPUT_FILES.map((name) => [name, drawFile(name, random)]));
    const pieces = [{ label: "first", code: FIRST_CHUNK }];
    for (let count = 6 + random.below(4); count > 0; count--) pieces.push(this.drawPiece(pieces));
    this.version = { pieces, files, parameter: 1 };
    this.separateProse();
  }

  /** Moves to the next version, and says how. */
  edit({ isBroken }) {
    const description = this.change(isBroken);
    this.separateProse();
    return description;
  }

  /** Two pieces of prose in a row would be one block. */
  private separateProse() {
    const { version } = this;
    version.pieces = version.pieces.filter(
      ({ prose }, index, all) => !prose || !all[index - 1].prose,
    );
  }

  private change(isBroken) {
    const { random } = this;
    if (this.earlier.length > 0 && random.chance(isBroken ? 0.7 : 0.15)) {
      this.version = this.earlier.pop();
      return "undo";
    }
    this.earlier.push(this.version);
    const version = (this.version = structuredClone(this.version));
    const { pieces, files } = version;
    const place = () => 1 + random.below(pieces.length - 1);
    const index = place();
    const kind = random.pick(
      pieces.length < 4
        ? ["insert"]
        : "change change number number insert insert delete move file file parameter".split(" "),
    );
    if (kind === "insert") pieces.splice(index, 0, this.drawPiece(pieces));
    else if (kind === "delete") pieces.splice(index, 1);
    else if (kind === "move") pieces.splice(place(), 0, ...pieces.splice(index, 1));
    else if (kind === "change") pieces[index] = this.drawPiece(pieces, pieces[index]);
    else if (kind === "parameter") version.parameter = 1 + random.below(4);
    else if (kind === "number") {
      const piece = random.pick(pieces.filter(({ code }) => /\b\d\b/.test(code?.join() ?? "")));
      const line = random.pick(
        piece.code.flatMap((text, position) => (/\b\d\b/.test(text) ? [position] : [])),
      );
      piece.code[line] = piece.code[line].replace(/\b\d\b/, (digit) => (Number(digit) % 9) + 1);
      return `change a number in piece ${pieces.indexOf(piece)}`;
    } else {
      const name = random.pick([...INPUT_FILES, "data/extra.txt"]);
      if (name === "data/extra.txt" && files[name]) delete files[name];
      else files[name] = drawFile(name, random);
      return `change ${name}`;
    }
    return `${kind} at piece ${index}`;
  }

  private drawPiece(pieces, replaced = undefined) {
    const { random } = this;
    const draw = () => drawCode(random, random.pick(this.themes), this.isEmbedded);
    const drawn = draw();
    const isTaken = pieces.some(({ label }) => label && label === drawn.label);
    if (isTaken) return this.drawPiece(pieces, replaced);
    const kept = replaced?.label?.startsWith("piece") ? replaced.label : undefined;
    const label = kept ?? (random.chance(0.25) ? undefined : `piece${++this.labels}`);
    if (typeof drawn !== "string") return { label, ...drawn };
    const code = [drawn, draw(), draw()].filter(
      (line, position) => typeof line === "string" && random.chance(1 / (position + 1)),
    );
    const options = random.chance(0.75)
      ? undefined
      : random.pick(["error=TRUE", "error=TRUE", "cache=FALSE", "echo=FALSE", "eval=a > 3"]);
    return { label, options, code };
  }
}
