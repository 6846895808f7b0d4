import assert from "node:assert/strict";
import fs from "node:fs";
import { before, test } from "node:test";
import { vsixPath } from "../../scripts/shell";
import { findBrokenLinks, readLinks } from "../support/links";
import { makeProject } from "../support/project";

const unpacked = makeProject();

before(async () => {
  const { code, stderr } = await unpacked.run("python3", ["-m", "zipfile", "-e", vsixPath, "."]);
  assert.equal(code, 0, stderr);
});

test("the .vsix holds every file that its manifest names", () => {
  const { main, icon, contributes } = JSON.parse(unpacked.read("extension/package.json"));
  const paths = JSON.stringify(contributes).matchAll(/"((?:\.\/|media\/|syntaxes\/)[^"]+)"/g);
  const named = [main, icon, ...[...paths].map((match) => match[1])].filter(Boolean);
  assert.ok(named.length > 1);
  assert.deepEqual(
    named.filter((file) => !unpacked.exists(`extension/${file}`)),
    [],
  );
});

test("the .vsix holds no sources, tests or tools", () => {
  const unneeded = /^(\.|(node_modules|test|scripts|examples|server|extension)$)|\.(ts|map|vsix)$/;
  const files = fs.readdirSync(unpacked.path("extension"), { recursive: true });
  assert.deepEqual(
    files.filter((file) => unneeded.test(file)),
    [],
  );
});

test("each link of the extension's page leads to the web or to one place on the page", () => {
  const { targets, anchors } = readLinks(unpacked.path("extension/readme.md"));
  const own = targets.filter((target) => !target.startsWith("https://"));
  assert.ok(own.includes("#docs-getting-started-md"));
  assert.deepEqual(
    own.filter((target) => anchors.filter((anchor) => `#${anchor}` === target).length !== 1),
    [],
  );
});

test("the manual in the .vsix has its pictures, and its links resolve", () => {
  assert.match(unpacked.read("extension/manual/README.md"), /<img /);
  assert.deepEqual(findBrokenLinks(unpacked.path("extension/manual")), []);
});

test("the extension is a preview, which plain Markdown does not activate", () => {
  assert.match(unpacked.read("extension.vsixmanifest"), /<GalleryFlags>[^<]*Preview/);
  const { activationEvents } = JSON.parse(unpacked.read("extension/package.json"));
  assert.deepEqual(
    activationEvents.filter((event) =>
      /markdown|^\*$|^onStartupFinished$|^onLanguage$/.test(event),
    ),
    [],
  );
});

test("the notices cover the bundles and the copied assets, and no development tool", () => {
  const notices = unpacked.read("extension/THIRD-PARTY-NOTICES.md");
  const listed = [...notices.matchAll(/^## (\S+) \d+\.\d+\.\S+$/gm)].map((match) => match[1]);
  const shipped = ["markdown-it", "mdurl", "webr", "@eagleoutice/tree-sitter-r"];
  for (const name of shipped) assert.ok(listed.includes(name), name);
  assert.ok(!listed.includes("eslint"));
  assert.match(notices, /GNU GENERAL PUBLIC LICENSE\s+Version 3/);
  // This package has its licence only in its README.
  assert.match(notices, /## seedrandom [^#]*Permission is hereby granted/);
});
