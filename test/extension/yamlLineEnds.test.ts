import assert from "node:assert/strict";
import { it } from "node:test";
import { chunk, makeProject } from "../support/project";

const settings = {
  "_workflowr.yml": "# The project\nseed: 777\nsuppress_report: true\n",
  "_variants.yml": "analysis/n.Rmd:\n  variants:\n    big:\n      size: 9\n",
  "analysis/_site.yml":
    "output_dir: ../site\nnavbar:\n  title: Our bar\noutput:\n  html_document:\n    number_sections: true\n",
  "analysis/refs.yml": "references:\n- id: k\n  author:\n  - family: Knuth\n  title: Literate\n",
};
const notebook =
  "---\nbibliography: refs.yml\nparams:\n  size: 1\n---\n\n# Head\n\nSee @k.\n\n" +
  chunk("node", "params.size * 111");

for (const [name, ending] of Object.entries({ CR: "\r", CRLF: "\r\n" })) {
  const projectWith = (changes = {}) =>
    makeProject(
      Object.fromEntries(
        Object.entries({ ...settings, "analysis/n.Rmd": notebook, ...changes }).map(
          ([file, text]) => [file, text.replaceAll("\n", ending)],
        ),
      ),
    );
  const build = (project, ...more) =>
    project.selvage(["build", "analysis/n.Rmd", "--variant", "big", ...more]);

  it(`reads every YAML file with ${name} line ends`, async () => {
    const project = projectWith();
    const { code, stderr } = await build(project);
    assert.equal(code, 0, stderr);
    const page = project.read("site/n--big.html");
    for (const part of [/selvage-seed" content="777/, /Our bar/, /Knuth/, /## 999/])
      assert.match(page, part);
    assert.doesNotMatch(page, /<details class="selvage-report/);
  });

  it(`names the line of a fault in YAML with ${name} line ends`, async () => {
    for (const file of Object.keys(settings)) {
      const { stderr } = await build(
        projectWith({ [file]: "a: 1\nb: 2\na: 3\n" }),
        "--page",
        "builtin",
      );
      assert.ok(stderr.includes(`${file}:3: `), stderr);
    }
  });
}
