// What the commands do, called in this process, and a git that has only the settings of a test.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { findGit } from "../../extension/checks/review";
import { resolveEditions } from "../../extension/project/editions";
import { notebookHistory } from "../../extension/provenance/history";
import { findStatuses } from "../../extension/provenance/status";
import { findNewGit } from "../../scripts/setup/newGit";
import { makeProject } from "./project";

const home = makeProject({
  ".gitconfig": "[user]\nname = Test\nemail = test@example.org\n[init]\ndefaultBranch = main\n",
});
Object.assign(process.env, {
  GIT_CONFIG_GLOBAL: home.path(".gitconfig"),
  GIT_CONFIG_NOSYSTEM: "1",
  XDG_CONFIG_HOME: home.root,
});

/** The variables that put git 2.45 or later first, and nothing else of its installation. */
export function newGit() {
  const program = findNewGit();
  assert.ok(program, "There is no git 2.45; npm test installs one");
  const folder = makeProject();
  fs.symlinkSync(program, folder.path("git"));
  return { PATH: folder.root + path.delimiter + process.env.PATH };
}

/** The same helpers, for a folder that exists. */
export function within(project, name) {
  const git = (...args) => project.git("-C", name, ...args);
  const place = (inner) => path.join(name, inner);
  return {
    git,
    root: project.path(name),
    path: (inner) => project.path(place(inner)),
    read: (inner) => project.read(place(inner)),
    exists: (inner) => project.exists(place(inner)),
    write: (inner, content) => project.write(place(inner), content),
  };
}

export function configure(project, settings) {
  for (const [key, value] of Object.entries(settings)) project.git("config", key, String(value));
}

export function commit(project, message, files = {}) {
  for (const [name, content] of Object.entries(files)) project.write(name, content);
  project.git("add", "--all");
  project.git("commit", "--quiet", "-m", message);
}

export const notebookOf = async (project, name = "analysis/a.Rmd") =>
  (await resolveEditions([project.path(name)]))[0];

/** "published", or "outdated: data/d.csv changed". */
export async function statusOf(project, name = "analysis/a.Rmd") {
  const [{ state, reason }] = await findStatuses([project.path(name)], await findGit(project.root));
  return reason ? `${state}: ${reason}` : state;
}

export async function historyOf(project, name = "analysis/a.Rmd") {
  const { repository } = await findGit(project.root);
  return notebookHistory(repository, await notebookOf(project, name));
}
