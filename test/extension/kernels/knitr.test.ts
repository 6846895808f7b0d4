// Each folder of notebooks/ is a case: `build --to md` must write what knitr itself writes.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { digestBytes } from "../../../extension/system/digest";
import { chunk, cranLibrary, makeProject } from "../../support/project";

const cases = path.join(__dirname, "notebooks");

function copyOf(name) {
  const project = makeProject();
  fs.cpSync(path.join(cases, name), project.root, { recursive: true });
  return project;
}

function figuresOf(project) {
  const names = project.exists("figure") ? fs.readdirSync(project.path("figure")).sort() : [];
  // Other formats hold the time, or names that differ from run to run.
  const contentOf = (name) => name.endsWith(".png") && digestBytes(project.read(`figure/${name}`));
  return names.map((name) => [name, contentOf(name)]);
}

for (const [which, env] of Object.entries({ machine: {}, CRAN: { R_LIBS: cranLibrary } })) {
  describe(`with the ${which} knitr`, () => {
    for (const name of fs.readdirSync(cases)) {
      test(`${name} knits as in knitr`, async () => {
        const [ours, oracle] = [copyOf(name), copyOf(name)];
        const notebook = ours.exists("n.qmd") ? "n.qmd" : "n.Rmd";
        const [built, expected] = await Promise.all([
          ours.selvage(["build", notebook, "--to", "md"], env),
          oracle.knit(notebook, env),
        ]);
        assert.equal(built.code, 0, built.stderr);
        assert.equal(ours.read("n.md"), expected);
        assert.deepEqual(figuresOf(ours), figuresOf(oracle));
        assert.ok(!ours.exists("cache"), "knitr's own cache stays off");
      });
    }
  });
}

test("the two libraries hold different versions of knitr", async () => {
  const project = makeProject({ "n.Rmd": "`r 1`" });
  const runtime = async (env) => {
    const { stdout } = await project.selvage(["build", "n.Rmd", "--to", "md", "--json"], env);
    return JSON.parse(stdout).notebooks[0].runtime;
  };
  const [machine, cran] = [await runtime({}), await runtime({ R_LIBS: cranLibrary })];
  assert.match(cran, /^R [\d.]+, knitr [\d.]+$/);
  if (process.env.CI) assert.notEqual(machine, cran);
});

test("Selvage's memory settings are hidden from the notebook, and the user's own stand", async () => {
  const code = ['Sys.getenv("GLIBC_TUNABLES", "unset")', 'any(grepl("nsize", commandArgs()))'];
  const project = makeProject({ "n.Rmd": chunk("r", ...code) });
  const printed = async (env) => {
    await project.selvage(["build", "n.Rmd", "--to", "md"], env);
    return project.read("n.md").match(/(?<=^## \[1\] ).*/gm);
  };
  assert.deepEqual(await printed({ GLIBC_TUNABLES: undefined }), ['"unset"', "TRUE"]);
  assert.deepEqual(await printed({ GLIBC_TUNABLES: "glibc.malloc.arena_max=2", R_NSIZE: "500k" }), [
    '"glibc.malloc.arena_max=2"',
    "FALSE",
  ]);
});

test("look-ups are still watched after a loop has had them compiled", async () => {
  const rest = chunk("r ask", 'exists(paste0("la", "te"))');
  const loop = chunk("r loop", 'for (i in 1:5000) exists("i")');
  const project = makeProject({ "n.Rmd": loop + rest });
  const build = () => project.selvage(["build", "n.Rmd", "--to", "md"]);
  await build();
  assert.match(project.read("n.md"), /FALSE/);
  project.write("n.Rmd", loop + chunk("r define", "late <- 1") + rest);
  await build();
  assert.match(project.read("n.md"), /TRUE/);
});
