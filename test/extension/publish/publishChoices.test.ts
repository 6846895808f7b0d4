import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { hostingOf } from "../../../extension/git/hosting";
import { chunk, makeProject } from "../../support/project";
import {
  addHook,
  assertRefused,
  filesIn,
  makeSite,
  publishA,
  stateOf,
  subjects,
} from "../../support/site";

const reading = (...names) => chunk("r data", ...names.map((name) => `readLines("${name}")`));

describe("what a publish commits", { concurrency: 2 }, () => {
  test("changed tracked data goes in, and untracked data only where picked", async () => {
    const project = makeSite({
      "analysis/a.Rmd": reading("tracked.csv", "picked.csv", "private.csv"),
      ...{ "tracked.csv": "1\n", "picked.csv": "2\n", "private.csv": "3\n" },
    });
    project.git("add", "tracked.csv");
    project.git("commit", "--quiet", "-m", "Data");
    project.write("tracked.csv", "10\n");
    await assertRefused(project, /Interrupted/, { choose: async () => undefined });
    const { stdout } = await project.selvage(["publish", "--add", "picked.csv"]);
    assert.match(stdout, /not committed.*\n {2}private.csv/);
    assert.deepEqual(
      filesIn(project, "HEAD~").filter((name) => name.endsWith(".csv")),
      ["picked.csv", "tracked.csv"],
    );
    const { inputs } = JSON.parse(project.read("docs/a.provenance.json"));
    const { sha256, blob } = inputs.find(({ path }) => path === "private.csv");
    assert.equal(blob, undefined);
    assert.ok(project.read("docs/a.html").includes(`private.csv: ${sha256}`));

    project.write("private.csv", "30\n");
    assert.match(
      (await project.selvage(["status"])).stdout,
      /^outdated +analysis\/a.Rmd +private.csv changed/,
    );
  });

  test("data that changes during the run stops it", async () => {
    const project = makeSite({
      "analysis/a.Rmd": reading("d.csv") + chunk("r later", "1"),
      "d.csv": "1\n",
    });
    for (const step of ["Running later", "Committing the site"]) {
      const onProgress = (line) => line.startsWith(step) && project.write("d.csv", `${step}\n`);
      await assert.rejects(
        publishA(project, { onProgress }),
        /d\.csv changed .*nothing was published/,
      );
      assert.deepEqual(subjects(project), ["Start"]);
    }
  });

  test("a 200 MB file is asked about first", async () => {
    const project = makeSite({
      "analysis/a.Rmd": chunk("r", 'readBin("big.bin", "raw", 1)'),
      "big.bin": "",
    });
    fs.truncateSync(project.path("big.bin"), 200 * 2 ** 20);
    const { code, stderr } = await project.selvage(["publish", "--add", "big.bin"]);
    assert.equal(code, 1);
    assert.match(stderr, /--allow-large[^]*big.bin \(200 MB\) would be committed/);
    assert.deepEqual(subjects(project), ["Start"]);
  });

  test("a renamed notebook keeps its history, and its old page can go", async () => {
    const project = makeSite({
      "analysis/a.Rmd": `A line of prose.\n\n${chunk("r p", "plot(1)")}`,
    });
    await publishA(project);
    fs.renameSync(project.path("analysis/a.Rmd"), project.path("analysis/b.Rmd"));
    assert.match(
      (await project.selvage(["publish", "--cache"])).stdout,
      /--remove-old[^]*docs\/a.html/,
    );
    assert.ok(project.exists("docs/a.html"));
    fs.rmSync(project.path("docs/figure/b.Rmd"), { recursive: true });
    await project.selvage(["publish", "--remove-old", "--cache"]);
    assert.deepEqual(
      project
        .git("ls-files", "docs/*a.*", "docs/figure")
        .split("\n")
        .filter((name) => !name.includes("site_libs")),
      ["docs/figure/b.Rmd/p-1.png"],
    );
    assert.equal(project.git("status", "--short"), "");
    const { versions } = JSON.parse(
      (await project.selvage(["history", "analysis/b.Rmd", "--json"])).stdout,
    );
    assert.deepEqual(
      [...new Set(versions.map(({ file }) => file))],
      ["docs/b.html", "analysis/b.Rmd", "docs/a.html", "analysis/a.Rmd"],
    );
  });

  test("a renamed notebook's variant pages go too, and _variants.yml is named", async () => {
    const project = makeSite({
      "analysis/a.Rmd": "---\nparams:\n  n: 1\n---\nA line of prose.\n",
      "_variants.yml": "analysis/a.Rmd:\n  variants:\n    two: { n: 2 }\n",
    });
    await project.selvage(["publish"]);
    assert.ok(project.exists("docs/a--two.html"));
    fs.renameSync(project.path("analysis/a.Rmd"), project.path("analysis/b.Rmd"));
    const { stderr } = await project.selvage(["publish", "--remove-old"]);
    assert.match(stderr, /_variants.yml names analysis\/a.Rmd, which does not exist/);
    assert.equal(project.git("ls-files", "docs/*.html"), "docs/b.html\ndocs/index.html");
  });

  test("an index of the user's stays, and --outdated takes only what is", async () => {
    const project = makeSite({
      "docs/index.html": "Mine",
      "analysis/b.Rmd": "B\n",
      "analysis/c.Rmd": "C\n",
    });
    await project.selvage(["publish", "analysis/a.Rmd", "analysis/b.Rmd"]);
    project.write("analysis/b.Rmd", "New B\n");
    const { pages } = JSON.parse(
      (await project.selvage(["publish", "--outdated", "--json"])).stdout,
    );
    assert.deepEqual(pages, ["docs/b.html"]);
    assert.equal(project.read("docs/index.html"), "Mine");
  });

  test("after kill -9, the next command undoes or finishes the publish", async () => {
    const project = makeSite({ "docs/a.html": "old page" });
    project.git("add", "docs");
    project.git("commit", "--quiet", "-m", "Old site");
    const before = stateOf(project);
    // A git that has lost its caller has a stranger for a parent, who must be spared.
    const killCaller =
      "{ pid=$(ps -o ppid= -p $PPID); ps -ww -o args= -p $pid | grep -q 'cli.js publish$' && kill -9 $pid; }";
    const isSite = "git diff --cached --quiet -- docs ||";
    for (const [hook, script] of [
      ["pre-commit", `${killCaller}; exit 1`],
      ["post-commit", killCaller],
      ["pre-commit", `${isSite} { ${killCaller}; exit 1; }`],
      ["post-commit", `git diff --quiet HEAD~ HEAD -- docs || ${killCaller}`],
    ]) {
      addHook(project, hook, script);
      assert.equal((await project.selvage(["publish"])).code, "SIGKILL");
      fs.rmSync(project.path(`.git/hooks/${hook}`));
      assert.match((await project.selvage(["status"])).stderr, /cut off, and has been undone/);
      for (const name of fs
        .readdirSync(project.path(".git"))
        .filter((each) => each.startsWith("selvage-index")))
        fs.rmSync(project.path(`.git/${name}`), { force: true });
      assert.deepEqual(stateOf(project), before, script);
    }
    addHook(project, "post-index-change", `[ -z "$GIT_INDEX_FILE" ] && ${killCaller}`);
    assert.equal((await project.selvage(["publish"])).code, "SIGKILL");
    fs.rmSync(project.path(".git/hooks/post-index-change"));
    project.write(".git/index.lock", "");
    const locked = await project.selvage(["status"]);
    assert.equal(locked.code, 0);
    assert.match(locked.stderr, /cannot be mended yet.*index\.lock/s);
    fs.rmSync(project.path(".git/index.lock"));
    assert.match((await project.selvage(["status"])).stderr, /has been finished/);
    assert.equal(project.git("status", "--short"), "");
  });

  test("a new project publishes at once, and a push gives the Pages address", async () => {
    const [project, remote] = [makeProject(), makeProject()];
    const identity = { GIT_CONFIG_GLOBAL: remote.path("identity") };
    remote.write("identity", "[user]\nname = Test\nemail = test@example.org\n");
    assert.equal((await project.selvage(["init"], identity)).code, 0);
    assert.match((await project.selvage(["init"], identity)).stderr, /a project already/);
    remote.git("init", "--quiet", "--bare");
    project.git("remote", "add", "origin", "git@github.com:Lab/cars.git");
    project.git("config", "remote.origin.pushurl", remote.root);
    const { stdout } = await project.selvage(["publish", "--push"], identity);
    assert.match(stdout, /https:\/\/lab.github.io\/cars\/first-analysis.html/);
    assert.equal(project.git("status", "--short"), "");
    assert.equal((await project.selvage(["check", "analysis/first-analysis.Rmd"])).code, 0);
  });
});

test("a remote's web address never holds a secret", () => {
  for (const [remote, address, pages] of [
    ["https://x:tok@en@github.com/a/b.git", "https://github.com/a/b", "https://a.github.io/b/"],
    ["https://github.com/a/b?access_token=t", "https://github.com/a/b", "https://a.github.io/b/"],
    [
      "ssh://git@ssh.github.com:443/A/a.github.io",
      "https://github.com/A/a.github.io",
      "https://a.github.io/",
    ],
    [
      "git@gitlab.com:group/sub/b.git",
      "https://gitlab.com/group/sub/b",
      "https://group.gitlab.io/sub/b/",
    ],
    ["https://oauth2:t@gitlab.example.org/a/b", "https://gitlab.example.org/a/b", undefined],
    ["/srv/github/a/b", undefined, undefined],
  ]) {
    assert.deepEqual(
      [hostingOf(remote)?.address, hostingOf(remote)?.pages],
      [address, pages],
      remote,
    );
  }
});
