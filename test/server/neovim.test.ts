import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { chunk, cliPath, makeProject, repositoryRoot } from "../support/project";

test("Neovim works with the configuration in the manual", async () => {
  const configuration = path.join(__dirname, "neovim/selvage.lua");
  const manual = fs.readFileSync(path.join(repositoryRoot, "docs/language-server.md"), "utf8");
  assert.ok(manual.includes(fs.readFileSync(configuration, "utf8")));

  const reader = chunk("r", 'knitr::read_chunk("s.R")') + chunk("r load");
  const project = makeProject({
    "s.R": "x <- 0\n## ---- load\n1\n",
    "a.Rmd": reader + chunk("r", '"😀"; source("gone.R")'),
    "closed.Rmd": reader,
  });
  const home = makeProject({ selvage: '#!/bin/sh\nexec "$NODE" "$CLI" "$@"\n' });
  fs.chmodSync(home.path("selvage"), 0o755);
  const { stdout, stderr } = await project.run(
    "nvim",
    [
      "--headless",
      "-n",
      "-i",
      "NONE",
      "-u",
      configuration,
      "-S",
      path.join(__dirname, "neovim/session.lua"),
    ],
    {
      PATH: home.root + path.delimiter + process.env.PATH,
      NODE: process.execPath,
      CLI: cliPath,
      XDG_CACHE_HOME: home.root,
      XDG_STATE_HOME: home.root,
      XDG_DATA_HOME: home.root,
    },
  );
  assert.deepEqual(JSON.parse(stdout || "null") ?? stderr, {
    problem: ["missing-script", "gone.R"],
    definition: "## ---- load",
  });
  assert.equal(project.read("closed.Rmd"), reader.replace("load", "import"));
});
