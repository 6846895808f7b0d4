import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver/node";
import { chunk, makeProject, repositoryRoot } from "../support/project";

async function startServer(context, files) {
  const project = makeProject(files);
  const server = spawn(process.execPath, [path.join(repositoryRoot, "dist/server.js"), "--stdio"]);
  const connection = createProtocolConnection(server.stdout, server.stdin);
  context.after(() => {
    connection.dispose();
    server.kill();
  });
  const waiting = new Map();
  connection.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) =>
    waiting.get(uri)?.(diagnostics),
  );
  connection.listen();
  await connection.sendRequest("initialize", { processId: process.pid, capabilities: {} });
  await connection.sendNotification("initialized", {});
  const uri = (name) => pathToFileURL(project.path(name)).href;
  return {
    project,
    connection,
    uri,
    open: (name, text = project.read(name)) => [
      "textDocument/didOpen",
      { textDocument: { uri: uri(name), languageId: "rmd", version: 1, text } },
    ],
    /** Sends a notification and gives the next diagnostics of the file `name`. */
    diagnosticsAfter: ([method, params], name) =>
      new Promise((resolve) => {
        waiting.set(uri(name), resolve);
        connection.sendNotification(method, params);
      }),
  };
}

const options = { timeout: 60_000 };
const codes = (diagnostics) => diagnostics.map(({ code }) => code);

test("chunks come from unsaved text, from disk and from untitled documents", options, async (t) => {
  const { connection, uri, open } = await startServer(t, { "é b.Rmd": chunk("r saved", "1") });
  const chunks = async (uri) => (await connection.sendRequest("selvage/chunks", { uri })).chunks;
  assert.equal((await chunks(uri("é b.Rmd")))[0].label, "saved");
  const text = "Text\n" + chunk("r fit, echo=FALSE", "1") + chunk("node");
  await connection.sendNotification(...open("é b.Rmd", text));
  assert.deepEqual(await chunks(uri("é b.Rmd")), [
    { label: "fit", engine: "r", startLine: 2, endLine: 4 },
    { label: "unnamed-chunk-1", engine: "node", startLine: 5, endLine: 6 },
  ]);
  assert.deepEqual(await chunks(uri("absent.Rmd")), []);
  const textDocument = { uri: "untitled:Untitled-1", languageId: "rmd", version: 1, text };
  await connection.sendNotification("textDocument/didOpen", { textDocument });
  assert.equal((await chunks(textDocument.uri)).length, 2);
});

test(
  "diagnostics are placed past emoji and CRLF, and follow edits and the disk",
  options,
  async (t) => {
    const text = chunk("r", '"😀"; source("gone.R")').replaceAll("\n", "\r\n");
    const { project, uri, open, diagnosticsAfter } = await startServer(t, { "a.Rmd": text });
    const [missing] = await diagnosticsAfter(open("a.Rmd"), "a.Rmd");
    const range = { start: { line: 1, character: 14 }, end: { line: 1, character: 20 } };
    assert.deepEqual([missing.code, missing.severity, missing.range], ["missing-script", 1, range]);

    project.write("gone.R", "1");
    const created = [
      "workspace/didChangeWatchedFiles",
      { changes: [{ uri: uri("gone.R"), type: 1 }] },
    ];
    assert.deepEqual(await diagnosticsAfter(created, "a.Rmd"), []);

    const textDocument = { uri: uri("a.Rmd"), version: 2 };
    const edit = [
      "textDocument/didChange",
      { textDocument, contentChanges: [{ range, text: "x.R" }] },
    ];
    assert.deepEqual(codes(await diagnosticsAfter(edit, "a.Rmd")), ["missing-script"]);
    assert.deepEqual(
      await diagnosticsAfter(["textDocument/didClose", { textDocument }], "a.Rmd"),
      [],
    );
  },
);

test("a child is judged within its parent, with a script's unsaved text", options, async (t) => {
  const { open, diagnosticsAfter } = await startServer(t, {
    "a.Rmd": chunk("r", 'knitr::read_chunk("s.R")') + chunk("r, child='b.Rmd'"),
    "b.Rmd": chunk("r", "<<fit>>"),
    "s.R": "## ---- other\n1\n",
  });
  assert.deepEqual(codes(await diagnosticsAfter(open("a.Rmd"), "b.Rmd")), ["unknown-label"]);
  assert.deepEqual(codes(await diagnosticsAfter(open("b.Rmd"), "b.Rmd")), ["unknown-label"]);
  assert.deepEqual(await diagnosticsAfter(open("s.R", "## ---- fit\n1\n"), "b.Rmd"), []);
});
