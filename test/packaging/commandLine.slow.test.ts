import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { listWorkingFiles } from "../../scripts/files";
import { chunk, makeProject, repositoryRoot } from "../support/project";

const quickly = ["--prefer-offline", "--no-audit", "--no-fund"];

const NODE_EXTRA_CA_CERTS = process.env.SELVAGE_NPM_CERTS ?? process.env.NODE_EXTRA_CA_CERTS;

async function npm(project, ...args) {
  const { code, stderr } = await project.run("npm", [...args, ...quickly], { NODE_EXTRA_CA_CERTS });
  assert.equal(code, 0, stderr);
}

/** What a fresh clone would hold if the working files were committed. */
function copyWorkingFiles() {
  const copy = makeProject();
  for (const file of listWorkingFiles()) {
    copy.write(file, fs.readFileSync(path.join(repositoryRoot, file)));
  }
  return copy;
}

async function checkInstalled(command, packageFolder, choicesOfR) {
  assert.deepEqual(fs.readdirSync(packageFolder).sort(), [
    "LICENSE",
    "README.md",
    "THIRD-PARTY-NOTICES.md",
    "dist",
    "package.json",
  ]);
  const notebook = [
    chunk("r", "cat(6 * 7, R.version$os == 'emscripten')"),
    chunk("node", "console.log(2 ** 10)"),
  ].join("\n");
  for (const r of choicesOfR) {
    const isEmbedded = r === "embedded" ? "TRUE" : "FALSE";
    const project = makeProject({ "n.Rmd": notebook });
    const args = ["build", "n.Rmd", "--to", "md", "--out", "n.md"];
    const { code, stderr } = await project.run(command, args, { SELVAGE_R: r });
    assert.equal(code, 0, stderr);
    assert.match(project.read("n.md"), new RegExp(`## 42 ${isEmbedded}[^]*1024`));
  }
}

test("the command line installs from npm pack and runs on each R", async () => {
  // Packing builds, so it happens in a copy: other tests are using the checkout's dist/.
  const source = copyWorkingFiles();
  fs.symlinkSync(
    path.join(repositoryRoot, "node_modules"),
    source.path("node_modules"),
    "junction",
  );
  const prefix = makeProject();
  await npm(source, "pack", "--pack-destination", prefix.root);
  const [tarball] = fs.readdirSync(prefix.root);
  await npm(prefix, "install", "--global", "--prefix", prefix.root, `./${tarball}`);
  fs.rmSync(source.root, { recursive: true });
  await checkInstalled(prefix.path("bin/selvage"), prefix.path("lib/node_modules/selvage"), [
    "",
    "embedded",
  ]);
});

test("the command line installs from a git URL and runs", async () => {
  const source = copyWorkingFiles();

  // npm installs the development dependencies to build the clone. Their install scripts are not
  // needed, and some of them download binaries or compile for minutes.
  const { allowScripts = {} } = JSON.parse(source.read("package.json"));
  const unlisted = Object.entries(JSON.parse(source.read("package-lock.json")).packages)
    .filter(([, entry]) => entry.hasInstallScript)
    .map(([place]) => place.split("node_modules/").at(-1))
    .filter((name) => name && allowScripts[name] !== false);
  assert.deepEqual(unlisted, [], `Set to false in package.json's allowScripts: ${unlisted}`);

  source.initGit();
  source.git("add", "--all");
  source.git("commit", "--quiet", "--message", "Working files");
  const user = makeProject({ "package.json": "{}" });
  await npm(user, "install", `git+${pathToFileURL(source.root)}`);
  await checkInstalled(user.path("node_modules/.bin/selvage"), user.path("node_modules/selvage"), [
    "",
  ]);
});
