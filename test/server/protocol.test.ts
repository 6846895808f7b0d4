import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { test } from "node:test";
import { createProtocolConnection } from "vscode-languageserver/node";
import { toDocumentation, toMarkup } from "../../server/features/dispatch/markup";
import { startServer } from "../support/lsp";
import { chunk, cliPath } from "../support/project";

function connect(context) {
  const child = spawn(process.execPath, [cliPath, "lsp"], { stdio: ["pipe", "pipe", "inherit"] });
  const connection = createProtocolConnection(child.stdout, child.stdin);
  context.after(() => (connection.dispose(), child.kill()));
  connection.listen();
  return { connection, status: once(child, "exit").then(([code]) => code) };
}

test("requests and notifications count only between initialize and shutdown", async (context) => {
  const { connection, status } = connect(context);
  const open = (uri) =>
    connection.sendNotification("textDocument/didOpen", {
      textDocument: { uri, languageId: "rmd", version: 1, text: chunk("r a") },
    });
  const chunks = async (uri) => (await connection.sendRequest("selvage/chunks", { uri })).chunks;
  const initialize = (capabilities = {}) =>
    connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities });

  await open("untitled:early");
  await assert.rejects(chunks("untitled:early"), { code: -32002 });
  await assert.rejects(connection.sendRequest("shutdown"), { code: -32002 });
  await assert.rejects(initialize(null));
  // This client does not wait for the answer.
  const [{ capabilities }, , hasty] = await Promise.all([
    initialize(),
    open("untitled:hasty"),
    chunks("untitled:hasty"),
  ]);
  assert.equal(hasty.length, 1);
  assert.equal(capabilities.documentSymbolProvider, true);
  assert.deepEqual(await chunks("untitled:early"), []);
  await assert.rejects(initialize(), { code: -32600 });
  await assert.rejects(connection.sendRequest("$/unknown"), { code: -32601 });

  assert.equal(await connection.sendRequest("shutdown"), null);
  await assert.rejects(chunks("untitled:hasty"), { code: -32600 });
  await assert.rejects(connection.sendRequest("shutdown"), { code: -32600 });
  await connection.sendNotification("exit");
  assert.equal(await status, 0);
});

test("exit without shutdown is a failure", async (context) => {
  const { connection, status } = connect(context);
  await connection.sendNotification("exit");
  assert.equal(await status, 1);
});

test("text comes in the format that the client lists first", () => {
  assert.deepEqual(toMarkup("`a`", ["plaintext", "markdown"]), { kind: "plaintext", value: "a" });
  assert.deepEqual(toMarkup("`a`", ["markdown", "plaintext"]), { kind: "markdown", value: "`a`" });
  assert.equal(toDocumentation("`a`", undefined), "a");
});

test("a plain client gets the first kinds of item, and no more folds than it wants", async (context) => {
  const text = chunk("r", 'read.csv("da")') + chunk("r", "1", "2") + "\nText\n\n";
  const capabilities = { textDocument: { foldingRange: { rangeLimit: 1 } } };
  const server = await startServer(context, { "n.Rmd": text, "data/a.csv": "" }, { capabilities });
  await server.open("n.Rmd");
  const complete = async (cursor) => {
    const context = { triggerKind: 1 };
    const answer = await server.request("textDocument/completion", { ...cursor, context });
    return answer.items ?? answer;
  };
  const paths = await complete(server.at("n.Rmd", '"da‸'));
  assert.equal(paths.find(({ label }) => label.startsWith("data")).kind, 17);
  const snippets = await complete(server.at("n.Rmd", "Text\n‸"));
  assert.ok(snippets.length > 0 && snippets.every((item) => !("insertTextMode" in item)));
  assert.deepEqual(await server.ask("foldingRange", "n.Rmd"), [{ startLine: 3, endLine: 6 }]);
});
