import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { startServer } from "../support/lsp";
import { chunk } from "../support/project";

const options = { timeout: 60_000 };
const reader = (script) => chunk("r", `knitr::read_chunk("${script}")`) + chunk("r load");
const script = "## ---- load\n1\n";
const lens = async (server, name) => (await server.ask("codeLens", name))[0]?.command.title;

test("folders come and go, and those of tools are skipped", options, async (context) => {
  const files = {
    "one/s.R": script,
    "one/a.Rmd": reader("s.R"),
    "one/node_modules/x.Rmd": reader("../s.R"),
    "one/renv/library/x.Rmd": reader("../../s.R"),
    "two/sub/b.Rmd": reader("../../one/s.R"),
  };
  const server = await startServer(context, files, { folders: ["one"] });
  const { project } = server;
  const change = (added, removed) =>
    server.notify("workspace/didChangeWorkspaceFolders", { event: { added, removed } });
  const two = [{ name: "two", uri: server.uri("two") }];
  fs.symlinkSync(project.path("two"), project.path("two/loop"), "junction");
  assert.equal(await lens(server, "one/s.R"), "Used by 1 notebook");
  await change(two, []);
  assert.equal(await lens(server, "one/s.R"), "Used by 2 notebooks");

  fs.renameSync(project.path("two/sub"), project.path("two/moved"));
  const changes = [
    { uri: server.uri("two/sub"), type: 3 },
    { uri: server.uri("two/moved"), type: 1 },
  ];
  await server.notify("workspace/didChangeWatchedFiles", { changes });
  assert.deepEqual(await server.references(server.at("one/s.R", "‸load"), false), [
    "one/a.Rmd:4 load",
    "two/moved/b.Rmd:4 load",
  ]);
  await change([], two);
  assert.equal(await lens(server, "one/s.R"), "Used by 1 notebook");
});

test("a git checkout is followed for a client that watches nothing", options, async (context) => {
  const files = { "s.R": script, "a.Rmd": reader("s.R") };
  const server = await startServer(context, files, { capabilities: {}, rootUriOnly: true });
  const { project } = server;
  const until = async (title) => {
    while ((await lens(server, "s.R")) !== title) await setTimeout(100);
  };
  project.initGit();
  project.git("add", ".");
  project.git("commit", "-m", "One reader");
  project.git("checkout", "--quiet", "-b", "more");
  project.write("new/b.Rmd", reader("../s.R").replace("load", "read"));
  project.write("s.R", script.replace("load", "read"));
  project.git("add", ".");
  project.git("commit", "-m", "Another");
  await server.open("a.Rmd");
  await until("Used by 1 notebook");
  while ((await server.diagnostics("a.Rmd"))[0]?.code !== "unknown-label") await setTimeout(100);
  const cleared = server.nextDiagnostics("a.Rmd");
  project.git("checkout", "--quiet", "main");
  assert.deepEqual(await cleared, []);
  assert.deepEqual(await server.references(server.at("s.R", "‸load"), false), ["a.Rmd:4 load"]);
});

test(
  "a child is judged within a closed parent, and only changes are sent",
  options,
  async (context) => {
    const server = await startServer(context, {
      "s.R": script,
      "a.Rmd": reader("s.R") + chunk("r, child='kid.Rmd'"),
      "kid.Rmd": chunk("r", "<<load>>", "<<lod>>"),
    });
    await server.open("kid.Rmd");
    const problems = await server.diagnostics("kid.Rmd");
    assert.deepEqual(
      problems.map(({ code, range }) => [code, range.start.line]),
      [["unknown-label", 2]],
    );
    await server.open("unrelated.Rmd", "Text");
    assert.equal(await server.diagnostics("kid.Rmd"), problems);

    const kinds = async (only) =>
      (await server.actions(server.at("kid.Rmd", "<<l‸od"), only)).map(({ kind }) => kind);
    assert.deepEqual(new Set(await kinds(["quickfix"])), new Set(["quickfix"]));
    assert.ok(!(await kinds(["refactor"])).includes("quickfix"));
  },
);
