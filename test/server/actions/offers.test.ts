import assert from "node:assert/strict";
import { test } from "node:test";
import { startServer } from "../../support/lsp";
import { chunk } from "../../support/project";

const files = {
  "n.Rmd": chunk("r fit, ecoh=FALSE", "total <- 1") + chunk("r wipe", "rm(total)"),
};
const kinds = (actions) => actions.map(({ kind }) => kind);

test("what a capable editor is offered", async (context) => {
  const server = await startServer(context, files);
  await server.open("n.Rmd");

  await context.test("a new file is created before it is filled", async () => {
    const [{ edit }] = await server.actions(server.at("n.Rmd", "‸total <-"), ["refactor.extract"]);
    const [creation, filling, call] = edit.documentChanges;
    const uri = server.uri("R/run_fit.R");
    assert.deepEqual(creation, { kind: "create", uri });
    assert.deepEqual(filling.textDocument, { uri, version: null });
    assert.match(filling.edits[0].newText, /^run_fit <- function/);
    assert.deepEqual(call.textDocument, { uri: server.uri("n.Rmd"), version: 1 });
  });

  await context.test("an unsafe action is disabled, with its reason and no edit", async () => {
    const [action] = await server.actions(server.at("n.Rmd", "‸rm("), ["refactor.extract"]);
    assert.match(action.disabled.reason, /rm\(\) on line 5/);
    assert.equal(action.edit, undefined);
  });

  await context.test(
    "a move of the cursor brings fixes, a selection refactorings too",
    async () => {
      const automatic = (marked) =>
        server.request("textDocument/codeAction", {
          ...server.at("n.Rmd", marked),
          context: { diagnostics: [], triggerKind: 2 },
        });
      const refactorings = ["refactor.move", "refactor.extract"];
      assert.deepEqual(kinds(await automatic("ec‸oh")), ["quickfix"]);
      assert.deepEqual(kinds(await automatic("‸total <- 1‸")), refactorings);
      const askedFor = await server.actions(server.at("n.Rmd", "ec‸oh"));
      assert.deepEqual(kinds(askedFor), ["quickfix", ...refactorings]);
    },
  );
});

test("an editor that cannot create files is told so", async (context) => {
  const capabilities = { textDocument: { codeAction: { disabledSupport: true } } };
  const server = await startServer(context, files, { capabilities });
  const [action] = await server.actions(server.at("n.Rmd", "‸total <-"), ["refactor.extract"]);
  assert.deepEqual(action.disabled, { reason: "This editor cannot create R/run_fit.R" });
});

test("an editor that declares only actions gets plain edits, and only those it can make", async (context) => {
  const codeAction = { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } } };
  const server = await startServer(context, files, {
    capabilities: { textDocument: { codeAction } },
  });
  const actions = await server.actions(server.at("n.Rmd", "ec‸oh"));
  assert.deepEqual(kinds(actions), ["quickfix"]);
  assert.deepEqual(Object.keys(actions[0].edit), ["changes"]);
});
