import assert from "node:assert/strict";
import { test } from "node:test";
import { findHosting, hostingOf, pagesAddress } from "../../../extension/git/hosting";
import { Repository } from "../../../extension/git/repository";
import { pushSite } from "../../../extension/publish/pushing";
import { makeProject } from "../../support/project";
import { makeSite } from "../../support/site";
import { configure } from "../../support/theirGit";

const follows = { "branch.main.remote": "origin", "branch.main.merge": "refs/heads/trunk" };

/** Settings, and the refs that the two remotes then get. */
const CASES = [
  [{}, ["origin main"]],
  [{ ...follows, "push.default": "upstream" }, ["origin trunk"]],
  [{ ...follows, "push.default": "current" }, ["origin main"]],
  [follows, /follows origin\/trunk, which has another name/],
  [{ ...follows, "remote.pushDefault": "fork" }, ["fork main"]],
  [{ "remote.pushDefault": "origin", "branch.main.pushRemote": "fork" }, ["fork main"]],
  [{ "remote.origin.push": "+refs/heads/*:refs/heads/mine/*" }, ["origin mine/main"]],
  [{ "remote.origin.push": "HEAD:site" }, ["origin site"]],
  [{ "push.default": "matching", "push.followTags": true }, ["origin main", "origin noted"]],
];

test("a push goes where git's own would", async () => {
  for (const [settings, expected] of CASES) {
    const [project, remotes] = [makeSite(), makeProject()];
    for (const name of ["origin", "fork"]) {
      remotes.git("init", "--quiet", "--bare", name);
      project.git("remote", "add", name, `lab:${name}`);
    }
    configure(project, { [`url.${remotes.root}/.insteadOf`]: "lab:", ...settings });
    project.git("tag", "-m", "Annotated", "noted");
    const site = {
      branchRef: "refs/heads/main",
      folder: project.root,
      page: project.path("a.html"),
    };
    const pushing = pushSite(await Repository.find(project.root), site, {});
    await (Array.isArray(expected) ? pushing : assert.rejects(pushing, expected));
    const refs = ["origin", "fork"].flatMap((name) =>
      remotes.git("-C", name, "for-each-ref", `--format=${name} %(refname:strip=2)`).split("\n"),
    );
    assert.deepEqual(refs.filter(Boolean), Array.isArray(expected) ? expected : []);
  }
});

test("the address of a page follows its place in the repository", async () => {
  const project = makeSite();
  configure(project, { "url.git@github.com:.insteadOf": "gh:", "remote.origin.url": "gh:o/r" });
  const github = await findHosting(await Repository.find(project.root));
  for (const [hosting, name, address] of [
    [github, "docs/a b.html", "https://o.github.io/r/a%20b.html"],
    [github, "sub/docs/a b.html", "https://o.github.io/r/sub/docs/a%20b.html"],
    [github, "analysis/_site/a b.html", undefined],
    [hostingOf("git@gitlab.com:o/r"), "sub/public/a b.html", "https://o.gitlab.io/r/a%20b.html"],
  ])
    assert.equal(pagesAddress(hosting, name, "a b.html"), address);
});
