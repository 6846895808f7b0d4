import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { before, describe, test } from "node:test";
import { chooseEditor } from "../../scripts/editorChoice";
import { makeProject, repositoryRoot } from "../support/project";
import { runSuitesInHost } from "./inHost/hosts";

describe(`inside the extension host (${chooseEditor()})`, () => {
  let outcomes;
  const assertPassed = (suite) => assert.ok(outcomes[suite] === "passed", outcomes[suite]);

  before(async () => {
    const workspace = makeProject();
    fs.cpSync(path.join(repositoryRoot, "examples"), workspace.root, { recursive: true });
    const suites = {
      editor: path.join(repositoryRoot, "test/editor/inHost/suite.ts"),
      failing: path.join(__dirname, "inHost/failingSuite.ts"),
    };
    outcomes = await runSuitesInHost(suites, workspace.root);
  });

  test("the editor's suite passes", () => assertPassed("editor"));

  test("a failing assertion fails the test, with its message", () => {
    assert.throws(() => assertPassed("failing"), /This suite fails on purpose/);
  });
});
