import assert from "node:assert/strict";
import { test } from "node:test";
import { selfContainedPage } from "../../scripts/extensionPage";
import { packExtension, stageManual } from "../../scripts/vsix";
import { findBrokenLinks, readLinks } from "../support/links";
import { makeProject, repositoryRoot } from "../support/project";

const picture =
  '<picture>\n<source srcset="docs/dark.png">\n<img alt="A" src="docs/light.png">\n</picture>\n';

test("every relative link, anchor and picture of the README and docs/ resolves", () => {
  assert.deepEqual(findBrokenLinks(repositoryRoot), []);
});

test("a missing file, heading or picture is found, and code is no link", () => {
  const project = makeProject({
    "README.md": `[a](docs/a.md#use-fit) [b](docs/b.md) [c](docs/a.md#gone) \`[d](e)\`\n\n${picture}`,
    "docs/a.md": "# Use `fit()`\n\n[up](../README.md) [own](#use-fit) [lost](#lost)\n",
    "docs/light.png": "",
  });
  assert.deepEqual(findBrokenLinks(project.root), [
    "README.md: docs/b.md",
    "README.md: docs/a.md#gone",
    "README.md: docs/dark.png",
    "docs/a.md: #lost",
  ]);
});

test("the extension's page keeps apart headings of one name, and leaves code as it reads", () => {
  const pages = {
    "README.md": "# Top\n\n## Limits\n\n[ours](#limits) [`theirs`](docs/a.md#limits)\n",
    "docs/a.md": "## Limits\n\n[back](../README.md) `x[[1]](2)`\n\n```r\n# no heading\n```\n",
  };
  const project = makeProject({ "page.md": selfContainedPage((name) => pages[name]) });
  assert.deepEqual(readLinks(project.path("page.md")).targets, [
    "#README-md--limits",
    "#docs-a-md--limits",
    "#README-md",
  ]);
  assert.match(project.read("page.md"), /<code>x&#91;&#91;1&#93;&#93;\(2\)<\/code>/);
  assert.match(project.read("page.md"), /```r\n# no heading\n```/);
});

test("vsce refuses a relative link, and points it at a repository that is named", async () => {
  const manifest = { name: "a", publisher: "a", version: "0.0.0", engines: { vscode: "^1.91.0" } };
  const project = makeProject({
    "package.json": JSON.stringify(manifest),
    "README.md": `[a](docs/a.md)\n\n${picture}`,
    "docs/a.md": "",
    ".vscodeignore": "",
    LICENSE: "None",
  });
  const pack = () => packExtension(project.root, project.path("a.vsix"));
  await assert.rejects(pack(), /docs\/a\.md' will be broken/);

  const repository = "https://github.com/owner/name";
  project.write("package.json", JSON.stringify({ ...manifest, repository }));
  stageManual(project.root);
  await pack();
  await project.run("python3", ["-m", "zipfile", "-e", "a.vsix", "out"]);
  assert.deepEqual(readLinks(project.path("out/extension/readme.md")).targets, [
    `${repository}/blob/HEAD/docs/a.md`,
    `${repository}/raw/HEAD/docs/light.png`,
  ]);
});
