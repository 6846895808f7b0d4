import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { publish } from "../../extension/publish";
import { UserError } from "../../server/base/errors";
import { chunk, makeProject } from "./project";

export const siteFiles = {
  "_workflowr.yml": 'seed: 7\nknit_root_dir: "."\n',
  "analysis/_site.yml": "output_dir: ../docs\n",
  "analysis/a.Rmd": chunk("node", "console.log(6 * 7)"),
};

/** A workflowr project in a repository whose one commit holds notes.txt. */
export function makeSite(files = {}) {
  const project = makeProject({ ...siteFiles, "notes.txt": "first\n", ...files });
  project.initGit();
  project.git("add", "notes.txt");
  project.git("commit", "--quiet", "-m", "Start");
  return project;
}

export const publishA = (project, options = {}) =>
  publish([project.path("analysis/a.Rmd")], options);

export const subjects = (project) => project.git("log", "--format=%s").split("\n");

export const filesIn = (project, commit) =>
  project.git("show", "--name-only", "--format=", "-z", commit).split("\0").filter(Boolean);

export function addHook(project, name, script) {
  project.write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`);
  fs.chmodSync(project.path(`.git/hooks/${name}`), 0o755);
}

/** Refs, the index and every file and folder but the cache, byte for byte. */
export function stateOf(project) {
  const names = fs
    .readdirSync(project.root, { recursive: true })
    .filter((name) => !name.startsWith(`.git${path.sep}`) || /index|selvage|\bHEAD$/.test(name))
    .filter((name) => !name.includes("logs") && !/^\.selvage($|[/\\])/.test(name));
  const read = (name) =>
    fs.statSync(project.path(name)).isFile() && fs.readFileSync(project.path(name), "latin1");
  return {
    refs: project.git("for-each-ref"),
    files: Object.fromEntries(names.map((name) => [name, read(name)])),
  };
}

/** Publishing fails with `pattern`, and changes nothing. Returns the progress that it reported. */
export async function assertRefused(project, pattern, options = {}) {
  const before = stateOf(project);
  const progress = [];
  const onProgress = (line) => progress.push(line);
  await assert.rejects(publishA(project, { onProgress, ...options }), (error) => {
    assert.ok(error instanceof UserError, error);
    assert.match(error.message, pattern);
    return true;
  });
  assert.deepEqual(stateOf(project), before);
  return progress;
}

export async function withEnvironment(variables, action) {
  const before = Object.keys(variables).map((name) => [name, process.env[name]]);
  Object.assign(process.env, variables);
  try {
    return await action();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}
