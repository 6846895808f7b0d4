import assert from "node:assert/strict";
import { test } from "node:test";
import { makeProject } from "../../support/project";

test("a project is made without git, or without a name in git, and the warning says what to do", async () => {
  const empty = makeProject({ gitconfig: "" });
  const nameless = {
    GIT_CONFIG_GLOBAL: empty.path("gitconfig"),
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_AUTHOR_NAME: "",
  };
  for (const [env, advice] of [
    [{ PATH: empty.root }, /git-scm\.com/],
    [nameless, /git config --global user\.name/],
  ]) {
    const project = makeProject();
    const { code, stdout, stderr } = await project.selvage(["init", "--json"], env);
    assert.equal(code, 0, stderr);
    assert.ok(project.exists(JSON.parse(stdout).notebook));
    assert.match(stderr, /^Warning: The project's files are not committed/);
    assert.match(stderr, advice);
  }
});
