import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { startServer } from "../../support/lsp";
import { chunk, cliPath } from "../../support/project";

const crlf = (text) => text.replaceAll("\n", "\r\n");
const asVsCode = (uri) => uri.replace("file:///C:", "file:///c%3A");

test("the language server", async (context) => {
  fs.writeFileSync(path.join(os.homedir(), "Documents/mine.R"), "## ---- mine\n1\n");
  const reader = chunk("r", 'knitr::read_chunk("../Code/the steps.R")') + chunk("r fit");
  const server = await startServer(
    context,
    {
      "code/the steps.R": crlf("# Steps\n## ---- fit\nmodel <- 1\n"),
      "the notes/a.Rmd": crlf(reader + chunk("r", "nchar(model)")),
      "the notes/b.Rmd": crlf(
        reader + chunk("r", 'knitr::read_chunk("~/mine.R")') + chunk("r mine"),
      ),
    },
    { command: [cliPath, "lsp"] },
  );
  const [a, b, script] = ["the notes/a.Rmd", "the notes/b.Rmd", "code/the steps.R"];
  const definition = (cursor) => server.request("textDocument/definition", cursor);

  await context.test("spells a closed file's drive as the client spelled its folder", async () => {
    const [{ uri, range }] = await definition(server.at(a, "r ‸fit"));
    assert.equal(uri.toLowerCase(), server.uri(script).toLowerCase());
    assert.match(uri, /^file:\/\/\/C:\//);
    assert.equal(range.start.line, 1);
  });
  await context.test("reads ~ as R does", async () => {
    const [{ uri }] = await definition(server.at(b, "r ‸mine"));
    assert.match(uri, /\/Documents\/mine\.R$/);
  });
  await context.test("takes either case of the drive for one file", async () => {
    const textDocument = { uri: asVsCode(server.uri(script)), languageId: "r", version: 1 };
    await server.notify("textDocument/didOpen", {
      textDocument: { ...textDocument, text: `# Unsaved\r\n${server.text(script)}` },
    });
    const [{ uri, range }] = await definition(server.at(a, "r ‸fit"));
    assert.deepEqual([uri, range.start.line], [textDocument.uri, 2]);
    const lenses = await server.request("textDocument/codeLens", { textDocument });
    assert.equal(lenses[0].command.title, "Used by 2 notebooks");
    await server.notify("textDocument/didClose", { textDocument });
  });
  await context.test("finds a name's uses from a script that is read in another case", async () => {
    const uses = await server.references(server.at(script, "‸model"));
    assert.deepEqual(
      uses.map((use) => use.toLowerCase()),
      ["code/the steps.r:3 model", "the notes/a.rmd:7 model"],
    );
  });
  await context.test("renames a label once in each file, and keeps the line ends", async () => {
    const edit = await server.rename(server.at(script, "‸fit"), "refit");
    assert.equal(edit.documentChanges.length, 3);
    await server.apply(edit);
    assert.equal(server.text(script), crlf("# Steps\n## ---- refit\nmodel <- 1\n"));
    assert.match(server.text(b), /\{r refit\}\r\n/);
  });
  await context.test("offers a relative path for an absolute one", async () => {
    const absolute = JSON.stringify(server.project.path(script).replace("C:", "c:"));
    await server.open("c.Rmd", crlf(chunk("r", `source(${absolute})`)));
    const [fix] = await server.actions(server.at("c.Rmd", '"‸c:'), ["quickfix"]);
    assert.equal(fix.title, "Use the relative path code/the steps.R");
  });
});
