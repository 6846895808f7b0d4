// Repositories that are damaged, busy, rewritten or cut short. No R runs here.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { findGit, reviewNotebook } from "../../../extension/checks/review";
import { verify } from "../../../extension/compare/verify";
import { checkCanCommit } from "../../../extension/git/readiness";
import { Repository } from "../../../extension/git/repository";
import { cloneAt } from "../../../extension/git/scratchClone";
import { withoutTrailingSpace } from "../../../extension/page/whitespace";
import { makeProject } from "../../support/project";
import { assertRefused, filesIn, makeSite, publishA, withEnvironment } from "../../support/site";
import { commit, historyOf, newGit, notebookOf, statusOf, within } from "../../support/theirGit";

const NOTEBOOK = "analysis/a.Rmd";
const prose = (first, last = "End") => `${first}\n\n${"A line of prose.\n".repeat(20)}\n${last}\n`;
const messagesOf = async (...args) => (await historyOf(...args)).map(({ message }) => message);

test("an operation under way stops a publish, also where refs are not files", () =>
  withEnvironment(newGit(), async () => {
    const project = makeProject();
    project.git("init", "--quiet", "--ref-format=reftable");
    commit(project, "Start", { a: "1\n" });
    project.git("switch", "--quiet", "-c", "side");
    commit(project, "Two", { a: "2\n" });
    commit(project, "Other", { b: "1\n" });
    project.git("switch", "--quiet", "main");
    commit(project, "Three", { a: "3\n" });
    const patch = project.git("format-patch", "-1", "-o", makeProject().root, "side~");
    const repository = await Repository.find(project.root);
    for (const [name, command, finishing] of [
      ["cherry-pick", ["cherry-pick", "side~"]],
      ["revert", ["revert", "side~"]],
      ["merge", ["merge", "side"]],
      ["rebase", ["rebase", "side"]],
      ['"git am"', ["am", patch]],
      ["squash merge", ["merge", "--squash", "side"]],
      ["series", ["cherry-pick", "side~", "side"], ["commit", "--allow-empty", "-m", "Picked"]],
    ]) {
      await project.run("git", command);
      project.git("checkout", "--quiet", "side", "--", "a");
      if (finishing) project.git(...finishing);
      const { message } = await checkCanCommit(repository).catch((error) => error);
      assert.match(message ?? "", new RegExp(`^A ${name} .*under way`));
      // The advice works.
      project.git(.../run "git (.*)"/.exec(message)[1].split(" "));
      assert.equal((await checkCanCommit(repository)).branchRef, "refs/heads/main");
    }
  }));

test("the history has a merge's own version, and edits made beside a rename", async () => {
  const project = makeSite();
  const at = (day, action) =>
    withEnvironment({ GIT_COMMITTER_DATE: `2020-01-0${day}T12:00` }, action);
  await at(1, () => commit(project, "One", { [NOTEBOOK]: prose("1") }));
  project.git("branch", "side");
  project.git("mv", NOTEBOOK, "analysis/b.Rmd");
  await at(2, () => commit(project, "Rename"));
  project.git("switch", "--quiet", "side");
  await at(3, () => commit(project, "Beside", { [NOTEBOOK]: prose("2") }));
  project.git("switch", "--quiet", "main");
  await project.run("git", ["merge", "--no-commit", "side"]);
  await at(4, () => commit(project, "Merged", { "analysis/b.Rmd": prose("2", "Mended") }));
  project.write(".mailmap", "New Name <test@example.org>\n");
  project.git("config", "diff.orderFile", "missing");
  assert.deepEqual(await messagesOf(project, "analysis/b.Rmd"), [
    "Merged",
    "Beside",
    "Rename",
    "One",
  ]);
  assert.equal((await historyOf(project, "analysis/b.Rmd"))[0].author, "New Name");
});

test("a failure of git is never an empty history, nor a missing repository", async () => {
  const project = makeSite({ [NOTEBOOK]: prose("1") });
  commit(project, "One");
  commit(project, "Two", { [NOTEBOOK]: prose("2") });
  const foreign = { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1" };
  for (const command of [["status"], ["history", NOTEBOOK], ["publish", "--outdated"]]) {
    const { code, stdout, stderr } = await project.selvage(command, foreign);
    assert.deepEqual([code, stdout], [1, ""]);
    assert.match(stderr, /Git cannot use the repository[^]*--add safe\.directory/);
  }

  const [, folder, rest] = /(..)(.*)/.exec(project.git("rev-parse", "HEAD~"));
  fs.rmSync(project.path(`.git/objects/${folder}/${rest}`));
  await assert.rejects(historyOf(project), /git log failed/);
  await project.selvage(["build", NOTEBOOK]);
  assert.match(project.read("docs/a.html"), /The past versions are not known. git log failed/);
  project.write(".git/refs/heads/main", "damaged\n");
  await assert.rejects(historyOf(project), /git .* failed/);

  const unborn = makeProject({ [NOTEBOOK]: prose("1") });
  unborn.initGit();
  assert.deepEqual(await historyOf(unborn), []);
});

test("a repository that safe.directory allows can be checked out, tags and all", () =>
  withEnvironment(newGit(), async () => {
    const [project, scratch] = [makeSite(), makeProject()];
    project.git("tag", "v1");
    scratch.write(
      "settings",
      `[safe]\ndirectory = ${project.root}\ndirectory = ${scratch.path("c")}`,
    );
    const variables = {
      GIT_TEST_ASSUME_DIFFERENT_OWNER: "1",
      GIT_CONFIG_GLOBAL: scratch.path("settings"),
      GIT_DEFAULT_HASH: "sha256",
    };
    await withEnvironment(variables, async () => {
      const { repository, head } = await findGit(project.root);
      await cloneAt(repository, head, scratch.path("c"));
    });
    assert.equal(scratch.git("-C", "c", "describe", "--tags", "--dirty"), "v1");
  }));

test("a page whose commit was dropped is outdated, and a shallow clone's is not", async () => {
  const [project, clones] = [makeSite({ [NOTEBOOK]: prose("1") }), makeProject()];
  const elsewhere = makeSite();
  const misleading = {
    GIT_DIR: elsewhere.path(".git"),
    GIT_INDEX_FILE: elsewhere.path(".git/index"),
    GIT_OBJECT_DIRECTORY: elsewhere.path(".git/objects"),
    GIT_CONFIG: elsewhere.path("none"),
    GIT_LITERAL_PATHSPECS: "1",
  };
  const { sourceCommit } = await withEnvironment(misleading, () => publishA(project));
  const clone = (name, ...flags) => {
    clones.git("clone", "--quiet", ...flags, `file://${project.root}`, name);
    return within(clones, name);
  };
  const shallow = clone("shallow", "--depth=1");
  assert.equal(await statusOf(shallow), "published");
  await assert.rejects(verify(await notebookOf(shallow), {}), /git fetch --unshallow/);
  shallow.write(NOTEBOOK, prose("2"));
  await publishA(shallow);
  assert.match(shallow.read("docs/a.html"), /the clone is shallow/);
  assert.equal((await verify(await notebookOf(shallow), {})).status, "reproduced");

  project.git("reset", "--quiet", "--soft", "HEAD~2");
  project.git("commit", "--quiet", "-m", "Squashed");
  const reason = `outdated: its commit ${sourceCommit.slice(0, 7)} is no longer in the branch's history`;
  const whole = clone("whole");
  assert.deepEqual([await statusOf(project), await statusOf(whole)], [reason, reason]);
  await assert.rejects(verify(await notebookOf(whole), {}), new RegExp(reason));
  const { checks } = await reviewNotebook(await notebookOf(project), undefined);
  assert.equal(checks.find(({ id }) => id === "version-control").summary, `the page is ${reason}`);
  await publishA(project);
  assert.equal(await statusOf(project), "published");
});

test("line ends alone neither outdate a page nor make a commit, and marks hide no change", async () => {
  const project = makeSite({ [NOTEBOOK]: prose("1") });
  await publishA(project);
  project.git("config", "core.autocrlf", "true");
  project.write(NOTEBOOK, prose("1").replaceAll("\n", "\r\n"));
  assert.equal(await statusOf(project), "published");
  project.write(NOTEBOOK, prose("1"));
  fs.rmSync(project.path("docs"), { recursive: true });
  project.git("checkout", "--quiet", "--", "docs");
  assert.equal((await publishA(project)).siteCommit, undefined);
  assert.equal(project.git("status", "--short"), "");

  project.git("update-index", "--assume-unchanged", NOTEBOOK);
  project.write(NOTEBOOK, prose("2"));
  assert.equal(await statusOf(project), "outdated: analysis/a.Rmd changed");
});

test("the list is what is committed, and index.Rmd or a sparse index.html keeps its place", async () => {
  const project = makeSite({
    [NOTEBOOK]: "$x^2$, and [a table](t.csv)\n",
    "analysis/t.csv": "1\n",
    "analysis/index.Rmd": "Home\n",
  });
  const publishListed = async () => {
    let listed;
    const confirm = async (list) => !!(listed = Object.values(list).flat());
    await publishA(project, { confirm });
    const committed = [...filesIn(project, "HEAD~"), ...filesIn(project, "HEAD")];
    assert.deepEqual(listed.sort(), committed.map(project.path).sort());
  };
  const progress = await assertRefused(project, /Interrupted/, { confirm: async () => false });
  assert.match(progress.join("\n"), /no home page until you publish index.Rmd/);
  await publishListed();
  assert.ok(!project.exists("docs/index.html"));

  fs.rmSync(project.path("analysis/index.Rmd"));
  commit(project, "Mine", { "docs/index.html": "Mine" });
  project.git("sparse-checkout", "set", "analysis");
  project.write(NOTEBOOK, "Other text\n");
  await publishListed();
  assert.equal(project.git("show", "HEAD:docs/index.html"), "Mine");
  assert.equal(project.git("status", "--short"), "");
});

test("a page loses the spaces at the ends of its lines, and shows the same", () => {
  for (const [before, after = before] of [
    ["<p>a \t\nb</p> \n", "<p>a\nb</p>\n"],
    [
      '<pre \nclass="r"><code>a  \r\n=======\n</code></pre>',
      '<pre\nclass="r"><code>a &#32;\r\n&#61;======\n</code></pre>',
    ],
    ["<!-- <script> --> \n<script>`a \n`</script>", "<!-- <script> -->\n<script>`a \n`</script>"],
    ["1 < 2, <b>and</b> 3"],
  ])
    assert.equal(withoutTrailingSpace(before), after);
});
