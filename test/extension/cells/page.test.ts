import assert from "node:assert/strict";
import { it } from "node:test";
import { pageParts } from "../../../extension/cells/page";

const body = "<script>draw()</script>";

it("gives a page no scripts in Restricted Mode, and says so", () => {
  const [notice, page] = pageParts(body, [], false);
  assert.deepEqual(notice, { kind: "notice", text: "Scripts do not run in Restricted Mode." });
  assert.ok(page.kind === "page" && !page.hasScripts);
  assert.doesNotMatch(page.html, /script-src/);
});

it("names a dependency that is not on this machine", () => {
  const files = { scripts: ["map.js"], stylesheets: [], head: "" };
  const remote = { name: "maps", version: "1", directory: null, address: "elsewhere", ...files };
  const [notice, page] = pageParts(body, [remote], true);
  assert.deepEqual(notice, { kind: "notice", text: "map.js of maps is not on this machine." });
  assert.ok(page.kind === "page" && page.hasScripts);
});
