import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { chunk, cliPath, makeProject } from "../../support/project";

const crlf = (text) => text.replaceAll("\n", "\r\n");
const lowerDrive = (file) => file[0].toLowerCase() + file.slice(1);

/** Builds as Markdown or a page, and gives the labels of the chunks that ran. */
async function build(project, file, ...options) {
  const { code, stdout, stderr } = await project.selvage(["build", file, "--json", ...options]);
  assert.equal(code, 0, stderr + stdout);
  const [{ chunks }] = JSON.parse(stdout).notebooks;
  return chunks.filter(({ status }) => status === "ran").map(({ label }) => label);
}

test("a workflowr project, with the bundled R and Node", async (context) => {
  const outside = makeProject({ "scale.txt": "10\r\n" });
  fs.writeFileSync(path.join(os.homedir(), "Documents/unit.txt"), "mg\r\n");
  const notebook = [
    "---\ntitle: Dosé\n---\n",
    chunk("r setup", 'knitr::read_chunk("../code/the steps.R")'),
    chunk("r read"),
    chunk("r draw", "plot(doses$dose)"),
    chunk("r far", `times <- scan(${JSON.stringify(lowerDrive(outside.path("scale.txt")))})`),
    chunk("r unit", 'unit <- readLines("~/unit.txt")'),
    chunk("r save", 'writeLines(format(sum(doses$dose)), "../output/total.txt")'),
    chunk("r reload", 'total <- scan("../Output/TOTAL.txt")'),
    chunk("node double", 'console.log(require("../code/twice.js")(21))'),
    "In all `r total * times` `r unit`.\n",
  ].join("\n");
  const project = makeProject(
    {
      "_workflowr.yml": crlf('knit_root_dir: "analysis"\nsessioninfo: ""\n'),
      "analysis/_site.yml": crlf("output_dir: ../docs\n"),
      "analysis/the doses.Rmd": crlf(notebook),
      "code/the steps.R": crlf('## ---- read\ndoses <- read.csv("..\\\\data\\\\Doses.csv")\n'),
      "code/twice.js": crlf("module.exports = (x) => 2 * x;\n"),
      "data/doses.csv": crlf("dose\n1\n2\n"),
      "output/.gitkeep": "",
    },
    "Zoë's study (2)",
  );
  const file = project.path("analysis/the doses.Rmd");
  const page = () => project.read("docs/the doses.html");

  await context.test("builds", async () => {
    await build(project, file);
    assert.match(page(), /In all 30 mg\./);
    assert.match(page(), /## 42/);
    assert.match(page(), /<img [^>]*src="figure\/the%20doses.Rmd\/draw-1.png"/);
    assert.ok(project.exists("docs/figure/the doses.Rmd/draw-1.png"));
    assert.doesNotMatch(page(), /Zoë Smith|Zo%C3%AB%20Smith/);
    assert.equal(project.read("output/total.txt"), "3\n");
  });
  await context.test("is one project by any spelling, and restores a written file", async () => {
    fs.rmSync(project.path("output/total.txt"));
    const ran = await build(project, file.toLowerCase().replaceAll("\\", "/"));
    assert.deepEqual(ran, ["double"]);
    assert.equal(project.read("output/total.txt"), "3\n");
    assert.deepEqual(fs.readdirSync(project.path("analysis")).sort(), [
      "_site.yml",
      "the doses.Rmd",
    ]);
  });
  await context.test("follows files within it, outside it and under ~", async () => {
    project.write("data/doses.csv", crlf("dose\n1\n3\n"));
    outside.write("scale.txt", "100\r\n");
    fs.writeFileSync(path.join(os.homedir(), "Documents/unit.txt"), "g\r\n");
    const ran = await build(project, lowerDrive(file));
    assert.deepEqual(ran, ["read", "draw", "far", "unit", "save", "reload", "double"]);
    assert.match(page(), /In all 400 g\./);
  });
  await context.test("leaves no temporary folder", () => {
    const left = fs.readdirSync(os.tmpdir()).filter((name) => !name.startsWith("selvage-test-"));
    assert.deepEqual(left, []);
  });
});

test("in a share, an error is placed in its script", async () => {
  const project = makeProject();
  const folder = "\\\\server\\share\\a study";
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, "fit.R"), crlf('# Fits\nstop(readLines("why.txt"))\n'));
  fs.writeFileSync(path.join(folder, "why.txt"), "no data\r\n");
  fs.writeFileSync(path.join(folder, "a.Rmd"), crlf(chunk("r", 'source("fit.R")')));
  const { code, stderr } = await project.run(process.execPath, [
    cliPath,
    "build",
    `${folder}\\a.Rmd`,
  ]);
  assert.equal(code, 1);
  assert.match(stderr, /server\/share\/a study\/fit\.R:2: .*no data/);
});
