import assert from "node:assert/strict";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { makeProject, renvLibrary } from "../../support/project";

// Every R of this test process keeps renv away from the network and from the user's own folders.
const machine = makeProject();
Object.assign(process.env, {
  RENV_PATHS_ROOT: machine.path("renv"),
  RENV_CONFIG_REPOS_OVERRIDE: pathToFileURL(machine.path("no-repository")).href,
  RENV_CONFIG_PPM_ENABLED: "FALSE",
  RENV_SANDBOX_LOCKING_ENABLED: "FALSE",
});

/** A repository with everything committed, whose `folder` is a project of CRAN's renv. */
export async function makeRenvProject(files, { folder = ".", variables = {} } = {}) {
  const project = makeProject(files, "project");
  project.initGit();
  const script = JSON.stringify(path.join(__dirname, "init.R"));
  const code = `setwd(${JSON.stringify(folder)}); source(${script})`;
  const { code: status, stderr } = await project.run(
    "Rscript",
    ["--no-init-file", "-e", code, project.path("../library.txt")],
    { ...variables, R_LIBS: renvLibrary },
  );
  assert.equal(status, 0, stderr);
  project.git("add", "-A");
  project.git("commit", "--quiet", "-m", "Start");
  const json = async (...args) => {
    const { stdout, stderr } = await project.selvage([...args, "--json"]);
    assert.ok(stdout, stderr);
    return JSON.parse(stdout);
  };
  return {
    ...project,
    json,
    library: project.read("../library.txt"),
    status: async (name) => (await json("status")).notebooks.find(({ file }) => file === name),
    lockCheck: async (name) =>
      (await json("check", name)).checks.find(({ id }) => id === "renv-lock"),
    lockVersion(lockfile, name, version) {
      const lock = JSON.parse(project.read(lockfile));
      lock.Packages[name].Version = version;
      project.write(lockfile, JSON.stringify(lock));
    },
  };
}
