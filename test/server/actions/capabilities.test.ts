import assert from "node:assert/strict";
import { test } from "node:test";
import { editingCapabilities } from "../../../server/features/dispatch/editing";
import { startServer } from "../../support/lsp";
import { chunk } from "../../support/project";

const files = { "n.Rmd": chunk("r a, ehco=FALSE", "print(k)") + chunk("r b", "k <- 1") };
const literals = { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } } };

test("options are offered only to a client that knows them", () => {
  assert.deepEqual(editingCapabilities({}), { renameProvider: true, codeActionProvider: false });
  const full = editingCapabilities({
    textDocument: { rename: { prepareSupport: true }, codeAction: literals },
  });
  assert.deepEqual(full.renameProvider, { prepareProvider: true });
  assert.ok(full.codeActionProvider.codeActionKinds.includes("quickfix"));
  assert.equal(full.executeCommandProvider, undefined);
});

test("a plain client gets commands, plain edits and plain diagnostics", async (context) => {
  const server = await startServer(context, files, {
    capabilities: { workspace: { applyEdit: true } },
  });
  const published = new Promise((resolve) =>
    server.connection.onNotification("textDocument/publishDiagnostics", resolve),
  );
  await server.open("n.Rmd");
  const { version, diagnostics } = await published;
  assert.equal(version, undefined);
  assert.deepEqual(
    diagnostics.map((one) => one.relatedInformation),
    [undefined, undefined],
  );
  server.connection.onRequest("workspace/applyEdit", async ({ edit }) => {
    await server.apply({ changes: edit.changes });
    return { applied: true };
  });
  const [command, ...rest] = await server.actions(server.at("n.Rmd", "‸ehco"));
  assert.deepEqual(rest, []);
  await server.request("workspace/executeCommand", command);
  assert.match(server.text("n.Rmd"), /echo=FALSE/);
});

test("related places, and no new file without documentChanges", async (context) => {
  const capabilities = {
    workspace: { workspaceEdit: { resourceOperations: ["create"] } },
    textDocument: {
      codeAction: { ...literals, disabledSupport: true },
      publishDiagnostics: { relatedInformation: true },
    },
  };
  const server = await startServer(context, files, { capabilities });
  await server.open("n.Rmd");
  const early = (await server.diagnostics("n.Rmd")).find(
    ({ code }) => code === "used-before-defined",
  );
  assert.match(server.show(early.relatedInformation[0].location), /^n.Rmd:\d k$/);
  const [action] = await server.actions(server.at("n.Rmd", "‸k <- 1"), ["refactor.extract"]);
  assert.match(action.disabled.reason, /cannot create/);
});
