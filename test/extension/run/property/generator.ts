// Seeded notebooks and edits. Names come from small pools, so that chunks often meet.
import { drawFile, FIRST_CHUNK, INPUT_FILES } from "./inputs";
import { drawCode, THEMES } from "./themes";

const ROLES = ["changes", "shows"];

export class Generator {
  version;
  private readonly earlier = [];
  private labels = 0;

  /** The first version changes the state of each of `themes`, and then shows it. */
  constructor(
    private readonly random,
    private readonly themes,
    private readonly isEmbedded,
  ) {
    const files = Object.fromEntries(INPUT_FILES.map((name) => [name, drawFile(name, random)]));
    const setups = themes.flatMap((name) => THEMES[name].setup ?? []);
    const pieces = [{ label: "first", code: [...FIRST_CHUNK, ...setups] }];
    for (const role of ROLES)
      for (const theme of random.shuffle([...themes, undefined])) {
        let piece;
        do piece = this.drawPiece(pieces, { theme, role });
        while (piece.prose && pieces.at(-1).prose);
        pieces.push(piece);
      }
    this.version = { pieces, files, parameter: 1 };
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
        : "change change number number insert insert delete move file file parameter display".split(
            " ",
          ),
    );
    if (kind === "insert") pieces.splice(index, 0, this.drawPiece(pieces, this.drawTopic()));
    else if (kind === "delete") pieces.splice(index, 1);
    else if (kind === "move") pieces.splice(place(), 0, ...pieces.splice(index, 1));
    else if (kind === "change")
      pieces[index] = this.drawPiece(pieces, this.drawTopic(), pieces[index]);
    else if (kind === "parameter") version.parameter = 1 + random.below(4);
    else if (kind === "display") {
      const piece = random.pick(pieces.filter(({ engine, code }) => !engine && code?.length > 0));
      if (piece.options || random.chance(0.5)) piece.code[0] += " # note";
      else piece.options = "echo=FALSE";
      return `change how piece ${pieces.indexOf(piece)} is shown`;
    } else if (kind === "number") {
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

  private drawTopic() {
    const { random } = this;
    const theme = random.chance(0.25) ? undefined : random.pick(this.themes);
    return { theme, role: random.pick(ROLES) };
  }

  /** Its first line is on `topic`, and any others are on anything. */
  private drawPiece(pieces, topic, replaced = undefined) {
    const { random } = this;
    const draw = ({ theme, role }) => drawCode(random, theme, role, this.isEmbedded);
    const drawn = draw(topic);
    const isTaken = pieces.some(({ label }) => label && label === drawn.label);
    if (isTaken) return this.drawPiece(pieces, topic, replaced);
    const kept = replaced?.label?.startsWith("piece") ? replaced.label : undefined;
    const label = kept ?? (random.chance(0.25) ? undefined : `piece${++this.labels}`);
    if (typeof drawn !== "string") return { label, topic, ...drawn };
    const code = [drawn, draw(this.drawTopic()), draw(this.drawTopic())].filter(
      (line, position) => typeof line === "string" && random.chance(1 / (position + 1)),
    );
    const options = random.chance(0.75)
      ? undefined
      : random.pick(["error=TRUE", "error=TRUE", "cache=FALSE", "echo=FALSE", "eval=a > 3"]);
    return { label, topic, options, code };
  }
}
