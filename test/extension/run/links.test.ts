import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { it } from "node:test";
import { spellingOf } from "../../../extension/run/links";
import { findSelectedCode } from "../../../extension/run/selection";
import { diskFiles, withOverlay } from "../../../server/document/files";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

const sources = {
  "_workflowr.yml": "seed: 7\n",
  "analysis/s.R": '## ---- script\ncat("saved")\n',
  "analysis/_child.Rmd": chunk("r inner", 'cat("saved child")'),
  "d.txt": "1\n",
  "analysis/n.Rmd":
    chunk("r setup", 'knitr::read_chunk("s.R")') +
    chunk("r script") +
    chunk('r parent, child="_child.Rmd"') +
    chunk("r copy", 'writeLines(readLines("../d.txt"), "../o.txt")'),
};

/** Where the link leads, and the way from it to the notebook's folder. */
const links = {
  "above the root": ["real", "p/analysis"],
  "at the root": ["real/p", "analysis"],
  "below the root": ["real/p/analysis", "."],
};

function linkedProject([target, rest]: string[]) {
  const project = makeProject(sources, "real/p");
  const link = project.path("../../link");
  fs.symlinkSync(project.path(`../../${target}`), link, "junction");
  return { project, linked: (name) => path.join(link, rest, name) };
}

for (const [where, way] of Object.entries(links)) {
  for (const r of where === "at the root" ? [undefined, "embedded"] : [undefined]) {
    it(`is the same project through a link ${where}, with ${r ?? "the machine's"} R`, async (context) => {
      const { project, linked } = linkedProject(way);
      const unsaved = new Map([
        [linked("s.R"), '## ---- script\ncat("unsaved")\n'],
        [linked("_child.Rmd"), chunk("r inner", 'cat("unsaved child")')],
      ]);
      const files = withOverlay(diskFiles, (file) => unsaved.get(file));
      const name = path.relative(project.root, linked("n.Rmd"));
      const { session, printed, states, ran, view } = await openSession(context, project, {
        name,
        files,
        r,
      });
      assert.equal(await session.runAll(), undefined);
      assert.deepEqual([printed("script"), printed("parent")], ["unsaved", "unsaved child"]);
      const { seed, filesRead, filesWritten } = session.provenance(view("copy").block);
      assert.deepEqual(
        [seed, filesRead, filesWritten],
        [7, [project.path("d.txt")], [project.path("o.txt")]],
      );
      const selection = { file: linked("s.R"), start: 16, end: 16 };
      assert.equal(findSelectedCode(session.notebook, selection).code[0].text, 'cat("unsaved")');

      fs.rmSync(project.path("o.txt"));
      assert.deepEqual(await ran(() => session.runAll()), []);
      assert.equal(project.read("o.txt"), "1\n");

      unsaved.clear();
      await session.update();
      assert.deepEqual([states().script, states().parent], ["stale", "stale"]);
      assert.equal(await session.runAll(), undefined);
      const direct = await openSession(context, project, { name: "analysis/n.Rmd", r });
      assert.deepEqual(await direct.ran(() => direct.session.runAll()), []);
      assert.equal(direct.printed("script"), "saved");
    });
  }
}

it("builds, publishes and checks by a linked path as by the real one", async () => {
  const { project, linked } = linkedProject(links["below the root"]);
  project.initGit();
  const selvage = async (...args) => {
    const { code, stdout, stderr } = await project.selvage(args);
    assert.equal(code, 0, stdout + stderr);
    return stdout;
  };
  await selvage("publish", linked("n.Rmd"), "-m", "First");
  assert.match(project.git("ls-files"), /^analysis\/s\.R$.*^docs\/n\.html$/ms);
  await selvage("build", "analysis/n.Rmd");
  for (const command of ["chunks", "check", "history"]) {
    const [direct, byLink] = await Promise.all(
      ["analysis/n.Rmd", linked("n.Rmd")].map((file) => project.selvage([command, file])),
    );
    assert.equal(byLink.code, 0, byLink.stderr);
    // A notebook is named as it was given.
    assert.equal(byLink.stdout.replace("../../link/", "analysis/"), direct.stdout);
  }
  assert.doesNotMatch(await selvage("build", linked("n.Rmd"), "--json"), /"ran"/);
});

it("spells a real path by the nearest link that leads to it", () => {
  const { project, linked } = linkedProject(links["at the root"]);
  const spell = spellingOf([linked(".")]);
  assert.equal(spell(project.path("d.txt")), linked("../d.txt"));
  assert.equal(spell(project.path("../p2/d.txt")), project.path("../p2/d.txt"));
});
