import { ESLint } from "eslint";
import assert from "node:assert/strict";
import { test } from "node:test";
import { repositoryRoot } from "../support/project";

const eslint = new ESLint({ cwd: repositoryRoot });

/** The boundaries that `code` would cross in `filePath`, under the project's own configuration. */
async function crossed(filePath, code) {
  const [{ messages, fatalErrorCount }] = await eslint.lintText(code, { filePath });
  assert.equal(fatalErrorCount, 0);
  return messages
    .filter(({ ruleId, severity }) => ruleId === "selvage/imports" && severity === 2)
    .map(({ messageId }) => messageId);
}

const forbidden = [
  ["extension/run/a.ts", `import * as vscode from "vscode"`, "vscode"],
  ["server/a.ts", `import type { Uri } from "vscode"`, "vscode"],
  ["server/a.ts", `type Uri = import("vscode").Uri`, "vscode"],
  ["test/editor/a.test.ts", `import "vscode"`, "vscode"],
  ["extension/cli/a.ts", `import "vscode-languageclient/node"`, "vscode"],
  ["server/features/a.ts", `import "../../extension/run/knit"`, "layers"],
  ["server/a.ts", `export * from "../extension/run/knit"`, "layers"],
  ["extension/run/a.ts", `import "../../server/features/hover"`, "extensionToServer"],
  ["extension/editor/a.ts", `import "../../server/document/../main"`, "extensionToServer"],
  ["extension/cli/a.ts", `export { activate } from "../editor/main"`, "layers"],
  ["extension/cli/a.ts", `import "../editor"`, "layers"],
  ["extension/run/a.ts", `import type { A } from "../provenance/runReport"`, "layers"],
  ["server/base/a.ts", `import "../document/model"`, "layers"],
  ["extension/unlisted/a.ts", `import "../system/digest"`, "layers"],
  ["extension/cli/a.ts", `import "../unlisted/b"`, "layers"],
  ["extension/run/a.ts", `import "../cache/lookup"`, "cache"],
  ["extension/publish/a.ts", `import "../git/gitProcess"`, "git"],
  ["scripts/a.ts", `import "../extension/editor/main"`, "editor"],
  ["server/a.ts", `import { spawn } from "node:child_process"`, "serverRunsNothing"],
  ["server/a.ts", "void import(`vm`)", "serverRunsNothing"],
  ["server/a.ts", `import vm = require("node:vm")`, "serverRunsNothing"],
  ["server/a.ts", `require("worker_threads")`, "serverRunsNothing"],
  ["media/a.ts", `import { render } from "../extension/markdown"`, "media"],
  ["media/a.ts", `import fs from "node:fs"`, "media"],
];

const allowed = [
  ["extension/editor/a.ts", `import * as vscode from "vscode"`],
  ["test/editor/inHost/a.ts", `import * as vscode from "vscode"`],
  ["test/editor/a.test.ts", `import "../../extension/editor/lenses"`],
  ["server/a.ts", `import "vscode-languageserver/node"; import "node:fs"`],
  ["extension/run/a.ts", `import "../../server/document/parse"; import "../../server/analysis/a"`],
  ["extension/run/a.ts", `import "../cache"; import "../cache/keys"; import "../git/repository"`],
  ["extension/kernels/a.ts", `import "node:child_process"`],
  ["media/a.ts", `import type { Message } from "../extension/editor/messages"`],
  ["media/a.ts", `import "morphdom"; import "./b"`],
];

for (const [file, code, boundary] of forbidden) {
  test(`${file} may not: ${code}`, async () => {
    assert.deepEqual(await crossed(file, code), [boundary]);
  });
}

for (const [file, code] of allowed) {
  test(`${file} may: ${code}`, async () => assert.deepEqual(await crossed(file, code), []));
}

test("git's arguments stand only in extension/git", async () => {
  const complaints = async (filePath) => {
    const [{ messages }] = await eslint.lintText('void repository.run(["log"]);', { filePath });
    return messages.map(({ ruleId }) => ruleId);
  };
  assert.deepEqual(await complaints("extension/publish/a.ts"), ["no-restricted-syntax"]);
  assert.deepEqual(await complaints("extension/git/a.ts"), []);
});
