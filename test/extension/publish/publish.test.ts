import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { publish, PushFailed } from "../../../extension/publish";
import { chunk, makeProject } from "../../support/project";
import {
  addHook,
  filesIn,
  makeSite,
  publishA,
  siteFiles,
  stateOf,
  subjects,
} from "../../support/site";

const configs = ["_workflowr.yml", "analysis/_site.yml"];

describe("publishing", { concurrency: 3 }, () => {
  test("commits what R used, then the page, and leaves other work alone", async () => {
    const text = (label) =>
      chunk("r", 'knitr::read_chunk("code/l\'été.R")', 'source(paste0("R/", "f.R"))') +
      chunk("r shared") +
      chunk('r, child="analysis/_child.Rmd"') +
      chunk(`r ${label}`, 'plot(read.csv("data/d.csv")$x)') +
      chunk("r", 'knitr::include_graphics("data/logo.svg")');
    const project = makeSite({
      "analysis/a.Rmd": text("old plot"),
      "analysis/_child.Rmd": "From the child\n",
      "code/l'été.R": "## ---- shared\nf()\n",
      "R/f.R": "f <- function() 6 * 7\n",
      "data/d.csv": "x\n1\n2\n",
      "data/logo.svg": "<svg/>",
      "staged.txt": "new\n",
      "notes.txt": "first\n",
    });
    project.write("notes.txt", "staged\n");
    project.git("add", "notes.txt", "staged.txt");
    project.write("notes.txt", "modified\n");
    const staged = project.git("diff", "--cached");

    const result = await publishA(project, { message: '# -x "Été" $HOME' });
    assert.deepEqual(subjects(project), ["Build site.", '# -x "Été" $HOME', "Start"]);
    assert.deepEqual(
      filesIn(project, result.sourceCommit),
      [...configs, "R/f.R", "analysis/_child.Rmd", "analysis/a.Rmd", "code/l'été.R"].sort(),
    );
    assert.deepEqual(filesIn(project, result.siteCommit), [
      "docs/.nojekyll",
      "docs/a.html",
      "docs/a.provenance.json",
      "docs/figure/a.Rmd/old plot-1.png",
      "docs/index.html",
      "docs/site_libs/selvage-search.js",
    ]);
    const page = project.read("docs/a.html");
    assert.ok(page.includes(`"selvage-commit" content="${project.git("rev-parse", "HEAD~")}"`));
    assert.match(page, /\[1\] 42[^]*From the child[^]*old%20plot-1.png[^]*data:image\/svg/);
    assert.match(page, /Session information[^]*R version/);
    assert.equal(project.git("diff", "--cached"), staged);
    assert.equal(project.git("status", "--short"), "MM notes.txt\nA  staged.txt\n?? data/");

    project.write("analysis/a.Rmd", text("new"));
    project.write("docs/figure/a.Rmd/mine.png", "untracked");
    await publishA(project);
    assert.equal(project.git("ls-files", "docs/figure"), "docs/figure/a.Rmd/new-1.png");
    assert.ok(!project.exists("docs/figure/a.Rmd/old plot-1.png"));
    assert.ok(project.exists("docs/figure/a.Rmd/mine.png"));
  });

  test("makes only the commits that are needed", async () => {
    const project = makeSite();
    project.git("add", ".");
    project.git("commit", "--quiet", "-m", "Mine");
    const first = await publishA(project);
    assert.equal(first.sourceCommit, project.git("rev-parse", "HEAD~"));
    const again = await publishA(project);
    assert.deepEqual([again.sourceCommit, again.siteCommit], [first.sourceCommit, undefined]);
    assert.deepEqual(subjects(project), ["Build site.", "Mine", "Start"]);

    // The source changes, though what the page shows does not; and git is told not to look.
    project.git("update-index", "--assume-unchanged", "_workflowr.yml");
    project.write("_workflowr.yml", siteFiles["_workflowr.yml"] + "# A comment\n");
    const { sourceCommit } = await publishA(project);
    assert.deepEqual(filesIn(project, sourceCommit), ["_workflowr.yml"]);
    assert.ok(project.read("docs/a.html").includes(sourceCommit));
  });

  test("takes odd names as they are, in a repository without a commit", async () => {
    const names = ["-n l'été [a].Rmd", ...(process.platform === "win32" ? [] : [':"a"*.Rmd'])];
    const files = Object.fromEntries(names.map((name) => [name, siteFiles["analysis/a.Rmd"]]));
    const project = makeProject({ ...files, "-n l'été a.Rmd": "Another notebook" });
    project.initGit();
    project.git("add", "--", "-n l'été a.Rmd");
    await publish(names.map(project.path), {});
    assert.deepEqual(filesIn(project, "HEAD~"), names);
    for (const name of names) assert.match(project.read(`docs/${name.slice(0, -4)}.html`), /42/);
    assert.equal(project.git("status", "--porcelain", "-z"), "A  -n l'été a.Rmd\0");
  });

  test("works in a linked worktree, a submodule and a subfolder", async () => {
    const project = makeSite();
    project.git("worktree", "add", "--quiet", "-b", "side", "linked");
    project.git("clone", "--quiet", makeSite().root, "module");
    project.git("submodule", "--quiet", "add", "./module", "module");
    project.git("submodule", "--quiet", "absorbgitdirs");
    project.git("-C", "module", "config", "user.name", "Test");
    project.git("-C", "module", "config", "user.email", "test@example.org");
    for (const folder of ["linked", "module", "l'été 1/study"]) {
      for (const [name, text] of Object.entries(siteFiles))
        project.write(`${folder}/${name}`, text);
      const { siteCommit } = await publish([project.path(`${folder}/analysis/a.Rmd`)], {});
      assert.equal(project.git("-C", folder, "rev-parse", "HEAD"), siteCommit);
      assert.match(project.git("-C", folder, "show", "HEAD:./docs/a.html"), /42/);
      assert.equal(project.git("-C", folder, "status", "--short", "."), "");
    }
    assert.equal(subjects(project).length, 3);
  });

  test("a dry run lists the files and changes nothing", async () => {
    const project = makeSite({
      "analysis/a.Rmd": chunk("r", 'source("f.R")', 'file.create("ran")'),
      "f.R": "1\n",
    });
    project.git("add", ...configs);
    project.git("commit", "--quiet", "-m", "Settings");
    const before = stateOf(project);
    const result = await publishA(project, { dryRun: true, tag: "v1" });
    assert.deepEqual(result.sources, ["analysis/a.Rmd", "f.R", ...configs].map(project.path));
    assert.deepEqual(result.changedSources, ["analysis/a.Rmd", "f.R"].map(project.path));
    assert.deepEqual(result.pages, [project.path("docs/a.html")]);
    assert.deepEqual(stateOf(project), before);
  });

  test("a file that a hook adds is committed and clean", async () => {
    const project = makeSite();
    addHook(project, "pre-commit", "echo run >> hook.log; git add hook.log");
    await publishA(project);
    assert.equal(project.git("show", "HEAD:hook.log"), "run\nrun");
    assert.equal(project.git("status", "--short"), "");
  });

  test("pushes only when asked, and never with force", async () => {
    const [project, remote] = [makeSite(), makeProject()];
    remote.git("init", "--quiet", "--bare");
    project.git("remote", "add", "origin", remote.root);
    project.git("config", "remote.origin.push", "+refs/heads/*:refs/heads/*");
    await publishA(project);
    assert.equal(remote.git("for-each-ref"), "");

    await publishA(project, { push: true, tag: "v1" });
    const pushed = project.git("rev-parse", "HEAD");
    assert.equal(remote.git("rev-parse", "main", "v1"), `${pushed}\n${pushed}`);

    project.git("commit", "--quiet", "--amend", "-m", "Diverged");
    project.write("analysis/a.Rmd", "Changed\n");
    await assert.rejects(
      publishA(project, { push: true, tag: "v2" }),
      (error) => error instanceof PushFailed && /commits are kept[^]*rejected/.test(error.message),
    );
    assert.equal(remote.git("rev-parse", "--all"), `${pushed}\n${pushed}`);
    assert.deepEqual(subjects(project).slice(0, 3), ["Build site.", "Publish a.Rmd", "Diverged"]);
  });
});
