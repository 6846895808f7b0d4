import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { initRepository } from "../../../extension/git/repository";
import { NoRepository } from "../../../extension/publish";
import { chunk, makeProject } from "../../support/project";
import {
  addHook,
  assertRefused,
  makeSite,
  publishA,
  siteFiles,
  subjects,
  withEnvironment,
} from "../../support/site";

async function assertRefusedAtOnce(project, pattern, options = {}) {
  assert.deepEqual(await assertRefused(project, pattern, options), []);
}

test("no git, no repository and no user.name are each named", async () => {
  const project = makeProject(siteFiles);
  await withEnvironment({ PATH: project.root }, () =>
    assert.rejects(publishA(project), /Git is not installed/),
  );
  await assert.rejects(
    publishA(project),
    (error) => error instanceof NoRepository && error.directory === project.root,
  );
  await initRepository(project.root);
  const anonymous = {
    GIT_CONFIG_GLOBAL: project.path("none"),
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_AUTHOR_NAME: "",
  };
  await withEnvironment(anonymous, () => assertRefusedAtOnce(project, /no user\.name/));
});

test("git and its hooks get the user's environment", async () => {
  const project = makeSite();
  addHook(project, "pre-commit", 'echo "$GIT_SSH_COMMAND $EDITOR" > .git/seen');
  const environment = {
    EDITOR: "vi",
    PAGER: "less",
    GIT_ASKPASS: "true",
    GIT_SSH_COMMAND: "ssh -4",
    GIT_CONFIG_COUNT: "1",
    GIT_CONFIG_KEY_0: "user.name",
    GIT_CONFIG_VALUE_0: "From the environment",
  };
  await withEnvironment(environment, () => publishA(project));
  assert.equal(project.read(".git/seen"), "ssh -4 vi\n");
  assert.equal(project.git("log", "-1", "--format=%cn"), "From the environment");
});

describe("a publish that fails changes nothing", { concurrency: 3 }, () => {
  test("detached HEAD, a merge under way, a bad tag, no remote", async () => {
    const project = makeSite();
    project.git("tag", "v1");
    await assertRefusedAtOnce(project, /v1 already exists/, { tag: "v1" });
    for (const tag of ["a b", "-f", ""]) await assertRefusedAtOnce(project, /valid tag/, { tag });
    await assertRefusedAtOnce(project, /no remote/, { push: true });
    project.git("switch", "--quiet", "--detach");
    await assertRefusedAtOnce(project, /no branch/);
    project.git("commit", "--quiet", "--allow-empty", "-m", "Side");
    const side = project.git("rev-parse", "HEAD");
    project.git("switch", "--quiet", "main");
    project.git("merge", "--quiet", "--no-ff", "--no-commit", side);
    await assertRefusedAtOnce(project, /merge is under way/);
    project.git("merge", "--abort");
    assert.ok((await publishA(project)).siteCommit);
  });

  test("an ignored script, site or figure", async () => {
    const notebook = chunk("r p", 'source("f.R")', "plot(1)");
    const project = makeSite({ "analysis/a.Rmd": notebook, "f.R": "1\n", ".gitignore": "f.R\n" });
    await assertRefusedAtOnce(project, /Git ignores f\.R/);
    project.write(".gitignore", "docs/\n");
    await assertRefusedAtOnce(project, /Git ignores docs\/a\.html/);
    project.write(".gitignore", "*.png\n");
    await assertRefused(project, /Git ignores docs\/figure\/a\.Rmd\/p-1\.png/);
  });

  test("a notebook that fails", async () => {
    await assertRefused(makeSite({ "analysis/a.Rmd": chunk("node", "boom()") }), /boom/);
  });

  test("a hook that refuses either commit, even silently", async () => {
    const project = makeSite({ "docs/a.html": "old page", "docs/figure/a.Rmd/old.png": "old" });
    project.git("add", "docs");
    project.git("commit", "--quiet", "-m", "Old site");
    project.write("notes.txt", "staged\n");
    project.git("add", "notes.txt");
    addHook(project, "pre-commit", "echo not today; exit 1");
    await assertRefused(project, /"Publish a.Rmd".*pre-commit hook[^]*not today/);
    addHook(project, "pre-commit", "git diff --cached --quiet -- docs");
    await assertRefused(project, /"Build site.".*pre-commit hook/, { tag: "v1" });
    fs.rmSync(project.path(".git/hooks/pre-commit"));
    await publishA(project);
    assert.deepEqual(subjects(project), ["Build site.", "Publish a.Rmd", "Old site", "Start"]);
  });

  test("git is stopped after it has made a commit", async () => {
    const project = makeSite();
    addHook(project, "post-commit", "kill $PPID");
    await assertRefused(project, /nothing was published/);
  });

  test("a cancel between the commits, where there was no commit before", async () => {
    const project = makeProject(siteFiles);
    project.initGit();
    const controller = new AbortController();
    await assertRefused(project, /Interrupted/, {
      signal: controller.signal,
      onProgress: (line) => line === "Committing the site" && controller.abort(),
    });
  });

  test("a source that changes during the run", async () => {
    for (const [step, name] of [
      ["Running slow", "analysis/a.Rmd"],
      ["Committing the site", "_workflowr.yml"],
    ]) {
      const project = makeSite({ "analysis/a.Rmd": chunk("node slow", "1") });
      const onProgress = (line) => line.startsWith(step) && project.write(name, "# Edited\n");
      await assert.rejects(publishA(project, { onProgress }), new RegExp(`${name} changed`));
      assert.deepEqual(subjects(project), ["Start"]);
      assert.equal(project.read(name), "# Edited\n");
      assert.ok(!project.exists("docs"));
    }
  });

  test("a script on a computed path that changes after it was read", async () => {
    const code = ['name <- paste0("f", ".R")', "source(name)", 'write("1", name, append = TRUE)'];
    const project = makeSite({ "analysis/a.Rmd": chunk("r", ...code), "f.R": "1\n" });
    await assert.rejects(publishA(project), /f\.R changed/);
    assert.deepEqual(subjects(project), ["Start"]);
  });
});
