import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { makeSite, siteFiles } from "../../support/site";

const settings = {
  "_workflowr.yml": 'knit_root_dir: "."\nsessioninfo: ""\n',
  "analysis/_site.yml": siteFiles["analysis/_site.yml"],
};

async function build(project, ...args) {
  const { code, stdout, stderr } = await project.selvage(["build", "--json", ...args]);
  assert.ok(stdout, stderr);
  const { notebooks } = JSON.parse(stdout);
  const nameOf = ({ file, variant }) =>
    file.replace(/^analysis\/|\.Rmd$/g, "") + (variant ? `/${variant}` : "");
  const each = (read) =>
    Object.fromEntries(notebooks.map((notebook) => [nameOf(notebook), read(notebook)]));
  const ran = each(({ chunks }) =>
    chunks
      .filter(({ status }) => status === "ran")
      .map(({ label }) => label)
      .join(),
  );
  return { code, stderr, states: each(({ status }) => status), ran };
}

describe("building a project", { concurrency: 2 }, () => {
  test("readers go after writers, even by computed paths, and only what is outdated is built", async () => {
    const project = makeProject({
      ...settings,
      "analysis/a.Rmd": chunk("r", 'name <- "mid"', 'readRDS(sprintf("%s.rds", name)) + 1'),
      "analysis/b.Rmd": chunk("r", 'saveRDS(2 * scan("first.txt"), sprintf("%s.rds", "mid"))'),
      "analysis/c.Rmd": chunk("r", 'writeLines("20", "first.txt")'),
      "analysis/d.Rmd": "Alone\n",
    });
    const first = await build(project, "--jobs", "2");
    assert.deepEqual(
      [first.code, first.states],
      [0, { a: "built", b: "built", c: "built", d: "built" }],
      first.stderr,
    );
    assert.match(first.stderr, /\(4 of 4\)/);
    assert.match(project.read("docs/a.html"), /\[1\] 41/);
    project.write("analysis/c.Rmd", chunk("r", 'writeLines("30", "first.txt")'));
    assert.deepEqual((await build(project, "--jobs", "2")).states, {
      a: "built",
      b: "built",
      c: "built",
      d: "current",
    });
    assert.match(project.read("docs/a.html"), /\[1\] 61/);
    assert.deepEqual(new Set(Object.values((await build(project)).states)), new Set(["current"]));
  });

  test("a cycle is named, and a failure stops only what needs it", async () => {
    const project = makeProject({
      ...settings,
      "analysis/a.Rmd": chunk("r", 'saveRDS(readRDS("b.rds"), "a.rds")'),
      "analysis/b.Rmd": chunk("r", 'saveRDS(readRDS("a.rds"), file = "b.rds")'),
      "analysis/c.Rmd": chunk("r", 'read.csv(file.path(".", "d.csv"))'),
      "analysis/d.Rmd": chunk("r", 'write.csv(stop("no data"), "d.csv")'),
      "analysis/e.Rmd": "Unrelated\n",
    });
    const { code, states, stderr } = await build(project);
    assert.deepEqual(
      [code, states],
      [1, { a: "failed", b: "failed", c: "skipped", d: "failed", e: "built" }],
    );
    assert.match(
      stderr,
      /cycle.*a.Rmd reads b.rds, which analysis\/b.Rmd writes; analysis\/b.Rmd reads a.rds/,
    );
    assert.match(stderr, /c.Rmd:1: .*needs analysis\/d.Rmd[^]*d.Rmd:2: .*no data/);
  });

  test("variants get pages, share chunks, and feed a later notebook", async () => {
    const fit = (factor) =>
      "---\nparams:\n  n: 1\n---\n" +
      chunk("r shared", `base <- ${factor}`) +
      chunk("r own", "estimate <- c(size = base * params$n)", "plot(estimate)");
    const declared = "analysis/fit.Rmd:\n  keep: [estimate]\n  variants:\n    two: { n: 2 }\n";
    const project = makeSite({
      ...settings,
      "_variants.yml": declared,
      "analysis/fit.Rmd": fit(10),
      "analysis/a.Rmd": chunk(
        "r all",
        'with(variant_values("analysis/fit.Rmd", "estimate"), cat(paste0(variant, "=", size)))',
      ),
    });
    const first = await build(project);
    assert.deepEqual(first.ran, { a: "all", "fit/two": "shared,own", fit: "own" }, first.stderr);
    assert.deepEqual((await build(project, "analysis/fit.Rmd", "--param", "n=3")).ran, {
      "fit/n-3": "own",
    });
    assert.ok(project.exists("docs/figure/fit--n-3.Rmd/own-1.png"));
    assert.deepEqual((await build(project)).states, {
      a: "built",
      fit: "current",
      "fit/two": "current",
      "fit/n-3": "current",
    });
    assert.match(project.read("docs/a.html"), /n-3=30 two=20/);

    project.write("analysis/fit.Rmd", fit(100));
    const published = await project.selvage(["publish", "--cache"]);
    assert.equal(published.code, 0, published.stderr);
    assert.match(project.git("show", "HEAD:docs/a.html"), /n-3=300 two=200/);
    assert.match(project.git("show", "HEAD:docs/fit--two.html"), /Variant <strong>two/);
    assert.match(project.read("docs/a.html"), /Values of variants:<\/strong> 2 up to date/);
    project.write("_variants.yml", `${declared.replace("n: 2", "n: 5")}    four: { n: 4 }\n`);
    const checked = await project.selvage(["check", "analysis/a.Rmd"]);
    assert.match(checked.stdout, /FAIL Values of variants[^]*\(two\): its parameters changed/);
    const { notebooks } = JSON.parse((await project.selvage(["status", "--json"])).stdout);
    assert.deepEqual(
      notebooks.slice(1).map(({ status }) => status),
      ["published", "outdated", "unpublished", "published"],
    );
    assert.equal(
      (await project.selvage(["verify", "analysis/a.Rmd"], { HOME: makeProject().root })).code,
      0,
    );

    project.write("_variants.yml", `${declared}    ../up: { n: 4 }\n`);
    assert.match((await project.selvage(["build"])).stderr, /_variants.yml:5: A variant's name/);
  });
});
