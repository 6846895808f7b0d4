// Publish, status, history, diff and verify, in repositories that are set up as other people's are.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { whyOutdated } from "../../../extension/build/outdated";
import { compareVersions } from "../../../extension/compare/comparison";
import { verify } from "../../../extension/compare/verify";
import { chunk, makeProject } from "../../support/project";
import { addHook, publishA, siteFiles, withEnvironment } from "../../support/site";
import {
  commit,
  configure,
  historyOf,
  newGit,
  notebookOf,
  statusOf,
  within,
} from "../../support/theirGit";

const MESSAGE = "# Première\n\n; Both lines stay";

/** The size shows any conversion of the data, and a named vector prints spaces at the ends of lines. */
const files = {
  ...siteFiles,
  "analysis/a.Rmd": chunk(
    "r d",
    'x <- scan("data/é d.txt", quiet = TRUE) # $Id$',
    'c(sum = sum(x), size = file.size("data/é d.txt"))',
    "plot(x)",
  ),
  "data/é d.txt": "1\n2\n",
  // As a file's name, it makes git's arguments ambiguous.
  HEAD: "A file\n",
};

function start(top, own = {}, ...flags) {
  top.git("init", "--quiet", ...flags, "p");
  const project = within(top, "p");
  commit(project, "Start", { ...files, ...own });
  return project;
}

function clone(top, ...flags) {
  top.git("clone", "--quiet", ...flags, `file://${top.path("p")}`, "clone");
  return within(top, "clone");
}

/** Each makes a project in `top`. `between` may move to another checkout after the first publish. */
const SET_UPS = {
  "Windows' line ends, strictly, and a clone that converts them": {
    make: (top) => start(top, { ".gitattributes": "* text=auto\ndata/* export-ignore\n" }),
    async between(top) {
      const project = clone(top, "-c", "core.autocrlf=true", "-c", "core.safecrlf=true");
      assert.equal(project.read("data/é d.txt"), "1\r\n2\r\n");
      assert.equal(await whyOutdated(await notebookOf(project)), undefined);
      assert.equal((await verify(await notebookOf(project), {})).status, "reproduced");
      return project;
    },
    data: "1\r\n5\r\n",
  },

  "settings that reshape git's answers, signing, and hooks against white space": {
    variables: (top) => ({
      GIT_CONFIG_COUNT: "2",
      GIT_CONFIG_KEY_0: "credential.helper",
      GIT_CONFIG_VALUE_0: "",
      GIT_CONFIG_KEY_1: "core.hooksPath",
      GIT_CONFIG_VALUE_1: top.path("hooks"),
      GIT_CONFIG_PARAMETERS: "'color.ui=always'",
    }),
    make(top) {
      const project = start(top);
      execFileSync("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", top.path("key")]);
      configure(project, {
        ...{ "commit.gpgSign": true, "tag.gpgSign": true, "gpg.format": "ssh" },
        ...{ "user.signingKey": top.path("key"), "log.showSignature": true },
        ...{ "log.follow": true, "log.showRoot": false, "log.decorate": "short" },
        ...{ "log.date": "relative", "log.excludeDecoration": "refs/tags/*" },
        ...{ "format.pretty": "oneline", "core.abbrev": 5, "core.quotePath": true },
        ...{ "i18n.logOutputEncoding": "UTF-16", "i18n.commitEncoding": "ISO-8859-1" },
        ...{ "diff.noprefix": true, "diff.external": "false", "diff.renames": "copies" },
        ...{ "diff.relative": true, "diff.text.textconv": "false", "core.ignoreStat": true },
        ...{ "status.showUntrackedFiles": "no", "status.showStash": true },
        ...{ "commit.cleanup": "strip", "core.commentChar": ";", "core.splitIndex": true },
        ...{ "protocol.file.allow": "never" },
      });
      project.write(".git/info/attributes", "*.Rmd diff=text\n");
      const hooks = {
        "pre-commit": "git diff-index --check --cached HEAD -- && ! git grep --cached -I ' $' docs",
        "post-checkout": `touch '${top.path("checked-out")}'`,
      };
      for (const [name, script] of Object.entries(hooks)) {
        top.write(`hooks/${name}`, `#!/bin/sh\n${script}\n`);
        fs.chmodSync(top.path(`hooks/${name}`), 0o755);
      }
      return project;
    },
    after(project, top) {
      assert.match(project.git("cat-file", "commit", "v1"), /SSH SIGNATURE/);
      assert.match(project.git("cat-file", "tag", "v1"), /SSH SIGNATURE/);
      assert.ok(!top.exists("checked-out"));
    },
  },

  "Git LFS for the data and the whole site, in a linked worktree": {
    make(top) {
      top.git("init", "--quiet", "p");
      const main = within(top, "p");
      main.git("lfs", "install", "--local");
      main.git("lfs", "track", "*.png", "*.html", "*.json", "*.txt");
      commit(main, "Start", files);
      main.git("worktree", "add", "--quiet", "-b", "side", top.path("linked"));
      return within(top, "linked");
    },
    async after(project, top) {
      assert.match(project.git("show", "HEAD:docs/figure/a.Rmd/d-1.png"), /^version https/);
      project.write("docs/a.html", "Built since");
      project.write("data/é d.txt", "1\n6\n");
      assert.equal(await statusOf(project), "outdated: data/é d.txt changed");
      project.git("checkout", "--quiet", "--", "docs");
      fs.rmSync(top.path("p/.git/lfs/objects"), { recursive: true });
      assert.equal((await verify(await notebookOf(project), {})).status, "unverifiable");
      project.write("docs/a.html", "Built since");
      fs.rmSync(top.path("p/.git/lfs/objects"), { recursive: true, force: true });
      await assert.rejects(statusOf(project), /cannot give the committed docs\/a.html/);
    },
  },

  "filters of the repository's own, ident and an encoding, with a hook that mends and refuses": {
    make(top) {
      top.git("init", "--quiet", "p");
      const project = within(top, "p");
      const rotate = "tr a-zA-Z0-9 n-za-mN-ZA-M5-90-4";
      configure(project, { "filter.own.clean": rotate, "filter.own.smudge": rotate });
      const attributes = [
        "*.txt filter=own",
        "docs/*.json filter=own",
        "*.Rmd ident export-subst working-tree-encoding=UTF-16LE-BOM",
      ];
      commit(project, "Start", {
        ...files,
        ".gitattributes": attributes.join("\n"),
        "analysis/a.Rmd": Buffer.from(`\ufeff${files["analysis/a.Rmd"]}`, "utf16le"),
      });
      const mend = "echo mended > docs/.nojekyll; exit 1";
      addHook(project, "pre-commit", `[ -s docs/.nojekyll ] || [ ! -d docs ] || { ${mend}; }`);
      return project;
    },
    after: (project) => assert.equal(project.git("show", "HEAD:docs/.nojekyll"), "mended"),
  },

  "a project that is a submodule, with its data in another": {
    variables: () => ({ GIT_ALLOW_PROTOCOL: "file" }),
    make(top) {
      const { "data/é d.txt": data, ...rest } = files;
      for (const name of ["data", "p", "lab"]) top.git("init", "--quiet", name);
      commit(within(top, "data"), "Data", { "é d.txt": data });
      top.git("-C", "p", "submodule", "--quiet", "add", top.path("data"), "data");
      commit(within(top, "p"), "Start", rest);
      top.git("-C", "lab", "submodule", "--quiet", "add", top.path("p"), "study");
      top.git("-C", "lab", "submodule", "--quiet", "update", "--init", "--recursive");
      const project = within(top, "lab/study");
      configure(project, { "submodule.recurse": true, "submodule.data.ignore": "all" });
      return project;
    },
    edited: (project) => project.git("-C", "data", "commit", "--quiet", "-am", "More"),
    after: (project) =>
      assert.equal(
        project.git("rev-parse", "HEAD:data"),
        project.git("-C", "data", "rev-parse", "HEAD"),
      ),
  },

  "SHA-256 and reftable, with the project in a subfolder of a sparse checkout": {
    variables: newGit,
    make(top) {
      top.git("init", "--quiet", "--object-format=sha256", "--ref-format=reftable", "p");
      const project = within(top, "p/l'étude 1");
      for (const [name, text] of Object.entries(files)) project.write(name, text);
      commit(within(top, "p"), "Start", { "other/notes.txt": "Left out\n" });
      top.git("-C", "p", "sparse-checkout", "set", "--sparse-index", "l'étude 1");
      return project;
    },
    after(project, top) {
      assert.equal(project.git("show", "HEAD:other/notes.txt"), "Left out");
      assert.ok(!top.exists("p/other"));
    },
  },
};

for (const [name, setUp] of Object.entries(SET_UPS)) {
  const top = makeProject();
  const check = async () => {
    let project = setUp.make(top);
    project.write("_workflowr.yml", "seed: 8\nknit_root_dir: .\n");
    await publishA(project, { message: MESSAGE, tag: "v1" });
    project = (await setUp.between?.(top)) ?? project;
    assert.equal(await statusOf(project), "published");
    assert.ok(project.git("cat-file", "commit", "v1~").endsWith(`\n\n${MESSAGE}`));

    project.write("data/é d.txt", setUp.data ?? "1\n5\n");
    setUp.edited?.(project);
    assert.equal(await statusOf(project), "outdated: data/é d.txt changed");
    await publishA(project, { message: "Été" });
    assert.equal(await statusOf(project), "published");
    assert.equal(project.git("status", "--short", "--untracked-files"), "");

    assert.deepEqual(
      (await historyOf(project)).map(({ kind, message, tags }) => [kind, message, ...tags]),
      [
        ["page", "Build site."],
        ["page", "Build site.", "v1"],
        ["notebook", "Start"],
      ],
    );

    const notebook = await notebookOf(project);
    const { before, changes, chunks } = await compareVersions(notebook, "v1", "HEAD", {});
    assert.deepEqual(
      changes.map(({ name }) => name),
      ["data/é d.txt"],
    );
    assert.deepEqual(chunks[0].code, []);
    assert.match(chunks[0].output.join("\n"), /^-## +3 +4 *\n\+## +6 /m);
    const figure = await before.readFigure(chunks[0].figures[0].before);
    assert.equal(figure.toString("latin1", 1, 4), "PNG");

    // The commit alone must supply the data.
    const data = project.read("data/é d.txt");
    project.write("data/é d.txt", "0\n");
    const { status, message } = await verify(notebook, {});
    assert.equal(status, "reproduced", message);
    project.write("data/é d.txt", data);
    await setUp.after?.(project, top);
  };
  test(name, () => withEnvironment(setUp.variables?.(top) ?? {}, check));
}
