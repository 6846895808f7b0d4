// Files as people save them give what clean ones give.
import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import { encode } from "../../extension/cells/encoding";
import { readCells } from "../../extension/cells/read";
import { writeCells } from "../../extension/cells/write";
import { loadRParser } from "../../server/document/rParser";
import { chunk, makeProject } from "../support/project";

before(loadRParser);

const filesWith = (word: string) => ({
  "_workflowr.yml": `# ${word}\nseed: 7\nknit_root_dir: "."\n`,
  "n.Rmd":
    `---\ntitle: ${word}\nparams:\n  name: ${word}\n---\n\n` +
    chunk("r", 'knitr::read_chunk("shared.R")', 'source("f.R")') +
    chunk("r shared") +
    chunk(
      `r ${word.split(" ")[0]}, fig.width=1, fig.height=1`,
      "if (TRUE) {",
      "\tcat(params$name, toupper(f()), nchar(f()), runif(1))",
      "}",
      "par(mar = rep(0, 4)); plot(1)",
    ) +
    chunk('r, child="kid.Rmd"'),
  "kid.Rmd": `Child ${word} \`r "${word}"\`\n`,
  "shared.R": `## ---- shared\ncat("${word}")\n`,
  "f.R": `f <- function() "${word}"\n`,
});

const as =
  (name, hasMark = false) =>
  (text) =>
    encode(text, { name, hasMark });
let lineCount = 0;
const forms = {
  "a byte-order mark and CRLF": (text) => as("utf-8", true)(text.replaceAll("\n", "\r\n")),
  "UTF-16 with a mark, and mixed line ends": (text) =>
    as("utf-16le", true)(text.replace(/\n/g, () => (lineCount++ % 2 ? "\r\n" : "\n"))),
  "UTF-16 without a mark or a final newline": (text) => as("utf-16be")(text.trimEnd()),
};

async function build(files, form = (text) => text, environment = {}) {
  const project = makeProject(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [name, form(text)])),
  );
  const result = await project.selvage(["build", "n.Rmd", "--to", "md"], environment);
  return { ...result, markdown: result.code === 0 ? project.read("n.md") : result.stderr };
}

describe("encodings and line ends", { concurrency: 2 }, () => {
  test("non-Latin text and labels, under the C locale", async () => {
    const files = filesWith("данные 数据");
    const clean = await build(files);
    assert.match(
      clean.markdown,
      /данные 数据 ДАННЫЕ 数据 9 0.98[^]*figure\/данные-1.png[^]*Child данные 数据 данные/,
    );
    for (const [name, form] of Object.entries(forms))
      assert.equal((await build(files, form, { LC_ALL: "C" })).markdown, clean.markdown, name);
  });

  test("Windows-1252, on each R", async () => {
    const files = filesWith("café “5 €”");
    const clean = await build(files);
    const legacy = await build(files, as("windows-1252"), { LC_ALL: "C" });
    assert.equal(legacy.markdown, clean.markdown);
    assert.match(legacy.stderr, /n.Rmd is not UTF-8, and is read as Windows-1252/);
    const embedded = await build(files, as("windows-1252"), { SELVAGE_R: "embedded" });
    assert.match(embedded.markdown, /café “5 €” CAFÉ “5 €” 10 0.98[^]*Child café/);
  });

  test("an ambiguous file is named, with its line and the cause", async () => {
    const cyrillic = Buffer.from('## ---- shared\ncat("\xe4\xe0\xed\xed\xfb\xe5")\n', "latin1");
    const mixed = Buffer.concat([Buffer.from("café\n\n"), Buffer.from("caf\xe9\n", "latin1")]);
    for (const [file, content, message] of [
      ["shared.R", cyrillic, /^shared.R:2: .*neither UTF-8 nor Western text/m],
      ["kid.Rmd", mixed, /^kid.Rmd:3: .*mixes UTF-8 with another encoding/m],
      ["n.Rmd", Buffer.from("fffe000061000000", "hex"), /^n.Rmd:1: .*UTF-32/m],
    ]) {
      const { code, stderr } = await build({ ...filesWith("a"), [file]: content });
      assert.equal(code, 1);
      assert.match(stderr, message);
    }
  });

  test("the notebook view keeps the encoding, and will not lose a character to it", () => {
    const text = filesWith("café €")["n.Rmd"];
    for (const form of [...Object.values(forms), as("windows-1252")]) {
      const bytes = Buffer.from(form(text));
      const { cells, form: stored } = readCells(bytes);
      assert.match(cells[0].value, /café €/);
      assert.deepEqual(Buffer.from(writeCells(cells, stored).bytes), bytes);
      cells[0].value = cells[0].value.replace("€", "я");
      assert.equal(
        writeCells(cells, stored).unwritable,
        stored.encoding.name === "windows-1252" ? "я" : undefined,
      );
    }
  });
});
