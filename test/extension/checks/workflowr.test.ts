// workflowr itself is the oracle, on a project that it made.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { chunk, makeProject, peersLibrary } from "../../support/project";

test("a workflowr project can go back and forth between the two tools", async () => {
  const [project, home] = [
    makeProject(),
    makeProject({ ".gitconfig": "[user]\nname = Test\nemail = test@example.org\n" }),
  ];
  const environment = { R_LIBS: peersLibrary, HOME: home.root };
  const workflowr = async (action) => {
    const { code, stdout, stderr } = await project.run(
      "Rscript",
      [path.join(__dirname, "workflowr.R"), action],
      environment,
    );
    assert.equal(code, 0, stderr);
    return stdout;
  };
  const selvage = async (...args) => (await project.selvage(args, environment)).stdout;
  const notebook = "analysis/fit.Rmd";
  /** Whether each of the seven passes, in workflowr's order. */
  const theirs = () =>
    [
      ...project
        .read("docs/fit.html")
        .split('id="checks"')[1]
        .split('id="versions"')[0]
        .matchAll(/glyphicon-(ok|exclamation-sign)/g),
    ].map(([, icon]) => icon === "ok");
  const ours = async () =>
    JSON.parse(await selvage("check", notebook, "--json"))
      .checks.slice(0, 7)
      .map(({ state }) => state === "passed");
  const status = async () =>
    JSON.parse(await selvage("status", "--json")).notebooks.find(({ file }) => file === notebook)
      .status;

  await workflowr("start");
  project.write("data/x.txt", "1\n");
  const text = `---\ntitle: Fit\noutput: workflowr::wflow_html\n---\n${chunk("r draw", 'readLines("data/x.txt")', "rnorm(1)", "plot(1)")}`;
  project.write(notebook, text);
  await selvage("publish", notebook, "--add", "data/x.txt");
  assert.match(await workflowr("status"), /status: TRUE FALSE/);
  const [drawn] = /\[1\] -?\d\.\d+/.exec(project.read("docs/fit.html"));
  assert.match(project.read("docs/fit.html"), /href="about.html">About/);
  const passing = await ours();

  project.write(notebook, `${text}\nMore.\n`);
  await workflowr("publish");
  assert.ok(project.read("docs/fit.html").includes(drawn), "the same seed");
  assert.deepEqual(passing, theirs());
  assert.equal(await status(), "published");
  const page = project.read("docs/fit.html");
  for (const name of ["about", "index", "license"]) fs.rmSync(project.path(`analysis/${name}.Rmd`));
  assert.equal(JSON.parse(await selvage("build", "--json")).notebooks[0].status, "current");
  assert.equal(project.read("docs/fit.html"), page);
  project.git("checkout", "--quiet", "--", "analysis");
  project.write("data/x.txt", "2\n");
  assert.equal(await status(), "outdated");

  const absolute = JSON.stringify(project.path("data/x.txt"));
  project.write(
    notebook,
    text
      .replace('"data/x.txt"', absolute)
      .replace("title: Fit", 'title: Fit\nworkflowr:\n  sessioninfo: ""'),
  );
  await workflowr("checks");
  const failing = theirs();
  assert.equal(failing.filter((passes) => !passes).length, 3);
  await selvage("build", notebook);
  assert.deepEqual(await ours(), failing);
});
