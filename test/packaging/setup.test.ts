import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { chooseEditor } from "../../scripts/editorChoice";
import { installRequirements } from "../../scripts/setup/system";
import { makeProject, repositoryRoot } from "../support/project";

/** Puts a stand-in for apt-get alone on PATH. It logs its arguments. */
function pretendMachine(t, { hasApt, userId }) {
  const machine = makeProject();
  if (hasApt) {
    const script = `#!/bin/sh\necho "$@" >> "${machine.path("log")}"\n`;
    fs.writeFileSync(machine.path("apt-get"), script, { mode: 0o755 });
  }
  const realPath = process.env.PATH;
  process.env.PATH = machine.root;
  t.after(() => (process.env.PATH = realPath));
  t.mock.method(process, "getuid", () => userId);
  t.mock.method(console, "error", () => {});
  const requirements = [
    { name: "a present tool", packages: ["present"], isPresent: () => true },
    { name: "a missing tool", packages: ["one", "two"], isPresent: () => machine.exists("log") },
  ];
  return { machine, requirements };
}

test("root fetches the package lists, then installs only what is missing", (t) => {
  const { machine, requirements } = pretendMachine(t, { hasApt: true, userId: 0 });
  installRequirements(requirements);
  assert.match(machine.read("log"), /^update.*\n.*install --yes \S+ one two\n$/);
});

for (const [lack, setting] of [
  ["the rights", { hasApt: true, userId: 1000 }],
  ["apt", { hasApt: false, userId: 0 }],
]) {
  test(`without ${lack}, set-up fails with the command to run`, (t) => {
    const { machine, requirements } = pretendMachine(t, setting);
    assert.throws(
      () => installRequirements(requirements),
      /Missing: a missing tool\.[^]*sudo apt-get update && sudo apt-get install .* one two\n/,
    );
    assert.ok(!machine.exists("log"));
  });
}

test("an R without a CRAN mirror is told how to set one", async () => {
  const project = makeProject({ ".Rprofile": `options(repos = c(CRAN = "@CRAN@"))\n` });
  const script = path.join(repositoryRoot, "scripts/setup/cran.R");
  const env = { R_PROFILE_USER: project.path(".Rprofile") };
  const { code, stderr } = await project.run("Rscript", [script, ".", "yaml"], env);
  assert.equal(code, 1);
  assert.match(stderr, /no CRAN mirror[^]*options\(repos/);
});

test("the desktop editor is chosen only with a display and outside CI, unless asked for", () => {
  assert.equal(chooseEditor({ DISPLAY: ":0" }, "linux"), "desktop");
  assert.equal(chooseEditor({}, "darwin"), "desktop");
  assert.equal(chooseEditor({}, "linux"), "code-server");
  assert.equal(chooseEditor({ DISPLAY: ":0", CI: "true" }, "linux"), "code-server");
  assert.equal(chooseEditor({ SELVAGE_EDITOR: "code-server" }, "darwin"), "code-server");
  assert.throws(() => chooseEditor({ SELVAGE_EDITOR: "vim" }), /desktop or code-server/);
});
