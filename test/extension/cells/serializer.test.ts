import assert from "node:assert/strict";
import { it } from "node:test";
import fc from "fast-check";
import { readCells } from "../../../extension/cells/read";
import { writeCells } from "../../../extension/cells/write";

const settings = { seed: 20240607, numRuns: 400 };
const fence = "```";
const line = fc.constantFrom(
  ...["", "", "  ", "text", "x <- 1", "é 😀", "caf¤", "---", "> quote", ">", "  y", "#| echo: no"],
  ...["", "> ", "  ", "`"].flatMap((lead) => [`${lead}${fence}{r a}`, `${lead}${fence}`]),
  ...[`${fence} {node, x=1} `, `${fence}{verbatim}`],
);

/** In a damaged file, the sign ¤ becomes a byte that is neither UTF-8 nor Windows-1252. */
const encoders = {
  plain: (text) => Buffer.from(text),
  marked: (text) => Buffer.from(`\uFEFF${text}`),
  damaged: (text) =>
    Buffer.from(Buffer.from(text).toString("latin1").replace(/Â¤/g, "\x81"), "latin1"),
  western: (text) => Buffer.from(text.replaceAll("😀", "?"), "latin1"),
  little: (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  big: (text) => Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
};
const file = fc
  .record({
    lines: fc.array(fc.tuple(line, fc.constantFrom("\n", "\n", "\r\n", "\r")), {
      size: "+1",
      maxLength: 30,
    }),
    last: fc.oneof(fc.constant(""), line),
    encode: fc.constantFrom(...Object.values(encoders)),
  })
  .map(({ lines, last, encode }) => ({ text: lines.flat().join("") + last, encode }));

/** Through JSON, as VS Code passes metadata. */
const read = (bytes): ReturnType<typeof readCells> => JSON.parse(JSON.stringify(readCells(bytes)));
const linesOf = (text) => text.match(/[^\r\n]*(\r\n?|\n)|[^\r\n]+/g) ?? [];
const codeOf = (cells) =>
  cells.filter((cell) => cell.isCode && cell.language !== "yaml").map(({ value }) => value);
function edited(text, edit) {
  const { cells, form } = read(Buffer.from(text));
  edit(cells);
  return writeCells(cells, form).text;
}

it("writes an unedited file back byte for byte", () => {
  const noise = fc
    .tuple(fc.constantFrom([], [0xff, 0xfe], [0xfe, 0xff], [0xef, 0xbb, 0xbf]), fc.uint8Array())
    .map(([mark, bytes]) => Buffer.from([...mark, ...bytes]));
  const notebooks = file.map(({ text, encode }) => encode(text));
  const check = (bytes) => {
    const { cells, form } = read(bytes);
    assert.deepEqual(Buffer.from(writeCells(cells, form).bytes), bytes);
  };
  fc.assert(fc.property(notebooks, check), settings);
  fc.assert(fc.property(noise, check), settings);
});

it("changes only the line that was edited", () => {
  const check = ({ text, encode }, cellNumber, lineNumber) => {
    const { cells, form } = read(encode(text));
    const index = cellNumber % cells.length;
    const cell = cells[index];
    fc.pre(!!cell?.value);
    const values = cell.value.split("\n");
    const row = lineNumber % values.length;
    fc.pre(/^[^`]*[a-z][^`]*$/.test(values[row]));
    const at = writeCells(cells, form).places[index].bodyStart + row;
    values[row] += "!";
    cell.value = values.join("\r\n");
    const expected = linesOf(text);
    // A line that lacked the indent of its chunk gains it.
    const indent = /^[ >]*/.exec(cell.origin.opening?.[0] ?? "")[0];
    expected[at] = `${indent}${values[row].replace("\uFFFD", "¤")}${/[\r\n]*$/.exec(expected[at])}`;
    assert.deepEqual(Buffer.from(writeCells(cells, form).bytes), encode(expected.join("")));
  };
  fc.assert(fc.property(file, fc.nat(), fc.nat(), check), settings);
});

it("keeps every chunk's code when cells are added, deleted, moved or given fences", () => {
  const code = fc.array(line, { maxLength: 4 }).map((lines) => lines.join("\n"));
  const action = fc.constantFrom("add", "delete", "move", "replace");
  const check = ({ text, encode }, steps) => {
    const { cells, form } = read(encode(text));
    for (const [name, from, to, value] of steps) {
      const index = from % (cells.length || 1);
      if (name === "add") cells.splice(index, 0, { isCode: true, language: "r", value });
      else if (name === "delete") cells.splice(index, 1);
      else if (name === "move")
        cells.splice(to % (cells.length || 1), 0, ...cells.splice(index, 1));
      else if (cells[index]?.origin?.kind === "chunk") cells[index].value = value;
    }
    assert.deepEqual(codeOf(read(writeCells(cells, form).bytes).cells), codeOf(cells));
  };
  const steps = fc.array(fc.tuple(action, fc.nat(), fc.nat(), code), { maxLength: 3 });
  fc.assert(fc.property(file, steps, check), settings);
});

it("adds, deletes and moves a cell without touching the others", () => {
  const [head, one, two] = ["---\r\na: 1\r\n---\r\n", "\n\n```{r}\n1\n```\n", "\r\nEnd\r\n"];
  const text = head + one + two;
  const added = { isCode: true, language: "python", value: "2" };
  assert.equal(
    edited(text, (cells) => cells.splice(2, 0, added)),
    `${head}${one}\r\n${fence}{python}\r\n2\r\n${fence}\r\n${two}`,
  );
  assert.equal(
    edited(text, (cells) => cells.splice(1, 1)),
    head + two,
  );
  assert.equal(
    edited(text, (cells) => cells.push(...cells.splice(1, 1))),
    head + two + one,
  );
});

it("changes only the header for new options", () => {
  const text = "> ``` {r a} \r\n> 1\n> ```";
  const result = edited(text, ([cell]) => (cell.header = "r b, echo=FALSE"));
  assert.equal(result, text.replace("r a", "r b, echo=FALSE"));
});
