// The project's own parsers, on noise. test/server/document/properties.test.ts has the notebook's.
import fc from "fast-check";
import assert from "node:assert/strict";
import { before, test } from "node:test";
import { readCells } from "../../extension/cells/read";
import { writeCells } from "../../extension/cells/write";
import { hostingOf } from "../../extension/git/hosting";
import { serialize, unserialize } from "../../extension/kernels/rSerialization";
import { renderMarkdown } from "../../extension/markdown";
import { readBibliography } from "../../extension/markdown/bibliography";
import { renderTitleBlock } from "../../extension/markdown/titleBlock";
import { UserError } from "../../server/base/errors";
import { decodeText } from "../../server/document/encoding";
import { loadRParser } from "../../server/document/rParser";
import { divideScript } from "../../server/document/sections";
import { scanOpenCode } from "../../server/features/completion/openCode";

before(loadRParser);

const settings = {
  seed: Number(process.env.SELVAGE_FUZZ_SEED ?? 1),
  numRuns: Number(process.env.SELVAGE_FUZZ_RUNS ?? 400),
};
const noise = (...fragments) =>
  fc
    .array(
      fc.oneof(
        { arbitrary: fc.constantFrom(...fragments, "\n", "\n\n", " ", "a"), weight: 12 },
        fc.string({ unit: "binary", maxLength: 3 }),
      ),
      { maxLength: 40, size: "max" },
    )
    .map((parts) => parts.join(""));

const MARKUP = [
  ...[
    "$",
    "$$",
    "\\(",
    "\\)",
    "\\[",
    "\\]",
    "\\begin{align}",
    "\\end{align}",
    "\\newcommand{\\a}{\\a\\a}",
    "\\a",
    "\\",
  ],
  ...[
    "[",
    "]",
    "@a",
    "[@a; -@b, p. 1]",
    "[^a]",
    "[^a]: ",
    "^[",
    "![",
    "](",
    ")",
    "]{.a}",
    "{",
    "}",
    "{#a .b c=d}",
    "{-}",
  ],
  ...[
    ":::",
    "::: a",
    "::: {#refs}",
    "<div>",
    "</div>",
    '<img src="',
    "# ",
    "- ",
    "> ",
    "|a|\n|-|\n",
    "Table: ",
    ": ",
    "```",
    "`",
    "*",
    "---\n",
    "title: ",
  ],
];
const context = {
  numbersSections: true,
  onHeading: () => undefined,
  bibliography: new Map([["a", { authors: [{ family: "A" }] }]]),
};

test("any Markdown renders, with its fenced divs closed", () => {
  const renders = (text) => {
    const html = renderMarkdown(renderTitleBlock(text).body, context);
    if (!text.includes("div")) assert.equal(html.split("<div").length, html.split("</div>").length);
  };
  fc.assert(fc.property(noise(...MARKUP), renders), { ...settings, examples: [["[^a]: ::: b"]] });
});

test("long runs of one mark end", () => {
  for (const mark of MARKUP)
    assert.equal(typeof renderMarkdown(mark.repeat(2000), context), "string", mark);
});

test("a bibliography is read, or refused with its place", () => {
  const fragments = [
    "@article{k,",
    "@string{s=",
    "author=",
    "title = ",
    "{",
    "}",
    '"',
    ",",
    " and ",
    " # ",
    '\\"',
    "\\c ",
    "s",
    "1",
    "%",
  ];
  const reads = (text, extension) => {
    try {
      assert.ok(Array.isArray(readBibliography(`b.${extension}`, text)));
    } catch (error) {
      assert.ok(error instanceof UserError && error.location.line >= 1, error);
    }
  };
  fc.assert(
    fc.property(noise(...fragments), fc.constantFrom("bib", "bib", "yml", "json"), reads),
    settings,
  );
});

test("any bytes decode, and come back unchanged from the notebook view", () => {
  const start = fc.constantFrom([], [0xff, 0xfe], [0xfe, 0xff], [0xef, 0xbb, 0xbf], [97, 0, 97, 0]);
  const keeps = (mark, rest) => {
    const bytes = Buffer.from([...mark, ...rest]);
    assert.equal(typeof decodeText(bytes), "string");
    const { cells, form } = readCells(bytes);
    assert.deepEqual(Buffer.from(writeCells(cells, form).bytes), bytes);
  };
  fc.assert(fc.property(start, fc.uint8Array({ maxLength: 30 }), keeps), settings);
});

test("scripts, half-typed code and remote addresses are read whatever they hold", () => {
  const reads = (text) => {
    for (const { startLine, endLine } of divideScript("/s.R", text, {}))
      assert.ok(startLine <= endLine);
    assert.ok(scanOpenCode(text).calls.length > 0);
    assert.doesNotMatch(hostingOf(text)?.address ?? "", /[@?#\s]/);
  };
  const fragments = [
    "## ---- ",
    "## @knitr ",
    "----",
    "(",
    ")",
    "'",
    '"',
    'r"(',
    "#",
    "%",
    "https://",
    "git@",
    "github.com",
    ":",
    "/",
    "@",
    "?",
  ];
  fc.assert(fc.property(noise(...fragments), reads), settings);
});

test("a damaged message from R is a value or an error, never a runaway", () => {
  const whole = serialize({
    text: "é",
    list: [1, true, null, { inner: [] }],
    bytes: new Uint8Array(3),
  });
  assert.equal(unserialize(whole).text, "é");
  const survives = (changes) => {
    const bytes = Buffer.from(whole);
    for (const [place, byte] of changes) bytes[place % bytes.length] = byte;
    try {
      assert.ok((JSON.stringify(unserialize(bytes)) ?? "").length < 100_000);
    } catch (error) {
      assert.ok(!(error instanceof assert.AssertionError));
    }
  };
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }), survives),
    settings,
  );
});
