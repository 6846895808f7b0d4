import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { cranLibrary, makeProject } from "../../../support/project";
import { connections, openKernel } from "./support";

const notebooks = path.join(__dirname, "notebooks");

function copyNotebooks() {
  const project = makeProject();
  fs.cpSync(notebooks, project.root, { recursive: true });
  return project;
}

const listFiles = (project) => fs.readdirSync(project.root, { recursive: true }).sort();

/** A PNG's signature and size, or the start of an SVG. */
const heading = (content) => Buffer.from(content).toString("hex", 0, 24);

async function knitWithKnitr(name, target) {
  const project = copyNotebooks();
  const before = listFiles(project);
  const env = { R_LIBS: cranLibrary };
  if (target === "md") await project.knit(name, env);
  else await project.run("Rscript", [path.join(__dirname, "knitPage.R"), name, "oracle.md"], env);
  const figures = listFiles(project)
    .filter((file) => /\.(png|svg)$/.test(file) && !before.includes(file))
    .map((file) => [file.replaceAll(path.sep, "/"), heading(fs.readFileSync(project.path(file)))]);
  return { markdown: project.read("oracle.md"), figures: Object.fromEntries(figures) };
}

const cases = [
  ["output.Rmd", "md", ["machine", "embedded"]],
  ["output.Rmd", "html", ["machine"]],
  ["figures.Rmd", "md", ["machine"]],
  ["figures.Rmd", "html", ["machine", "embedded"]],
  ["reuse.Rmd", "md", ["machine", "embedded"]],
];

for (const [name, target, runtimes] of cases) {
  let oracle;
  for (const runtime of runtimes) {
    test(`${name} to ${target} on the ${runtime} R equals knitr's result`, async (t) => {
      const project = copyNotebooks();
      const before = listFiles(project);
      const { knit } = await openKernel(t, project, name, {
        target,
        connect: connections[runtime],
      });
      const [expected, actual] = await Promise.all([
        (oracle ??= knitWithKnitr(name, target)),
        knit(),
      ]);
      assert.equal(actual.markdown, expected.markdown);
      const figures = actual.figures.map((figure) => [figure.path, heading(figure.content)]);
      assert.deepEqual(Object.fromEntries(figures), expected.figures);
      assert.deepEqual(listFiles(project), before);
    });
  }
}
