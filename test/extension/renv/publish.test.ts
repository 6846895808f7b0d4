import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { chunk } from "../../support/project";
import { makeRenvProject } from "./support";

const notebook = chunk("r", "R6::is.R6(1)");
const settings = 'knit_root_dir: "."\nsessioninfo: ""\n';

/** Publishes, and holds status, check and verify to the lock file that renv itself uses. */
async function assertFollows(project, name, lockfile) {
  await project.json("publish", name);
  assert.equal((await project.status(name)).status, "published");
  assert.equal((await project.lockCheck(name)).state, "passed");
  const { status, message } = await project.json("verify", name);
  assert.equal(status, "reproduced", message);

  project.lockVersion(lockfile, "R6", "0.1");
  assert.match((await project.status(name)).reason, /\.lock changed$/);
  await project.json("build", name);
  assert.match((await project.lockCheck(name)).lists[0].items[0], /^R6 .* the lock has 0\.1$/);
  project.git("checkout", "--", lockfile, "*.html", "*.provenance.json");
}

describe("a page of an renv project", { concurrency: 2 }, () => {
  test("takes only its own files, and cannot be verified without the library", async () => {
    const name = "analysis/a.Rmd";
    const project = await makeRenvProject({
      "_workflowr.yml": settings,
      [name]: notebook,
      "analysis/b.Rmd": notebook,
    });
    project.write("scratch.R", "library(splines)\n");
    project.write("analysis/b.Rmd", "Half a thought\n");
    await assertFollows(project, name, "renv.lock");
    assert.equal(project.git("status", "--short"), " M analysis/b.Rmd\n?? scratch.R");
    const { inputs, environment } = JSON.parse(project.read("docs/a.provenance.json"));
    assert.equal(environment, undefined);
    assert.deepEqual(
      inputs.map(({ path }) => path),
      [".Rprofile", "_workflowr.yml", name, "renv.lock", "renv/activate.R", "renv/settings.json"],
    );

    project.write("renv/profile", "other\n");
    assert.equal((await project.status(name)).reason, "renv/profile has appeared");
    fs.rmSync(project.path("renv/profile"));

    project.write(".Rprofile", 'stop("half typed")\n' + project.read(".Rprofile"));
    assert.equal((await project.json("verify", name)).status, "reproduced");
    project.git("checkout", "--", ".Rprofile");

    fs.rmSync(project.library, { recursive: true });
    const { status, message } = await project.json("verify", name);
    assert.equal(status, "unverifiable");
    assert.match(message, /renv::restore/);
  });

  test("follows a profile that git does not hold", async () => {
    const project = await makeRenvProject(
      { "_workflowr.yml": settings, ".gitignore": "renv/profile\n", "analysis/a.Rmd": notebook },
      { variables: { RENV_PROFILE: "paper" } },
    );
    project.write("renv/profile", "paper\n");
    await assertFollows(project, "analysis/a.Rmd", "renv/profiles/paper/renv.lock");
  });

  test("follows the paths that .Renviron gives, in a subfolder of the repository", async () => {
    const project = await makeRenvProject(
      {
        "study/.Renviron":
          "RENV_PATHS_LOCKFILE=study.lock\nRENV_PATHS_LIBRARY_ROOT=../../libraries\n",
        "study/reports/a.Rmd": notebook,
      },
      {
        folder: "study",
        variables: {
          RENV_PATHS_LOCKFILE: "study.lock",
          RENV_PATHS_LIBRARY_ROOT: "../../libraries",
        },
      },
    );
    assert.ok(!project.library.startsWith(project.root));
    await assertFollows(project, "study/reports/a.Rmd", "study/study.lock");
  });
});
