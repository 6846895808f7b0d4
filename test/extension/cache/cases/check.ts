import assert from "node:assert/strict";
import { randomInt } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { chunk, makeProject } from "../../../support/project";

/** A notebook from `label -> code`. A label may carry options: `"fit, cache=FALSE"`. */
export function notebook(chunks) {
  return Object.entries(chunks)
    .map(([header, code]) =>
      chunk(/^(node|bash|python) /.test(header) ? header : `r ${header}`, ...(code ? [code] : [])),
    )
    .join("\n");
}

/**
 * Builds, applies `edits` (`[file, from, to]`) and `change`, and builds again. The result must be
 * what knitr gives in a copy of the folder. `cached` and `ran` name chunks of the second build.
 *
 * A case runs on the portable path, with the watcher as its oracle. Where the watcher would have made
 * any other record, it runs again with the watcher on. `SELVAGE_WATCHER` in `env` picks one way.
 */
export function checkCases(title, cases, env = {}) {
  describe(title, { concurrency: 2 }, () => {
    for (const [name, spec] of Object.entries(cases))
      test(name, () => checkBothWays(spec, { ...env, ...spec.env }));
  });
}

async function checkBothWays(spec, env) {
  if (env.SELVAGE_WATCHER || env.SELVAGE_R || process.platform !== "linux")
    return void (await check(spec, env));
  const records = recordsIn(await check(spec, { ...env, SELVAGE_WATCHER: "audit" }));
  assert.ok(
    records.some(({ audit }) => audit) || records.every(({ run }) => !run.runtime.r),
    "the watcher did not run",
  );
  for (const { audit, hazards, setAside, output } of records)
    if (!hazards && !setAside) assert.deepEqual(audit?.missed ?? [], [], output.markdown);
  // A chunk that the portable path must run may then be cached.
  if (records.some(({ audit }) => audit?.differs))
    await check({ ...spec, ran: {} }, { ...env, SELVAGE_WATCHER: "on" });
}

export function recordsIn(project) {
  const steps = project.path(".selvage/v1/steps");
  return fs
    .readdirSync(steps, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => fs.readFileSync(path.join(entry.parentPath, entry.name), "utf8"))
    .map((text) => JSON.parse(text.slice(text.indexOf("\n"))));
}

async function check(
  { chunks, head = "", files, setup, edits = [], change, cached = [], ran = {} },
  env,
) {
  const project = makeProject({ "n.Rmd": head + notebook(chunks), ...files });
  await setup?.(project);
  const build = async (more = {}) => {
    const { code, stdout, stderr } = await project.selvage(
      ["build", "n.Rmd", "--to", "md", "--json"],
      { ...env, ...more },
    );
    assert.equal(code, 0, stderr);
    return Object.fromEntries(
      JSON.parse(stdout).notebooks[0].chunks.map((each) => [each.label, each]),
    );
  };
  await build();
  for (const edit of edits) {
    const [file, from, to] = edit.length === 3 ? edit : ["n.Rmd", ...edit];
    assert.ok(project.read(file).includes(from), `${file} has no ${from}`);
    project.write(file, project.read(file).replace(from, to));
  }
  const newEnv = (await change?.(project)) ?? {};
  fs.rmSync(project.path("n.md"));
  const copy = makeProject();
  fs.cpSync(project.root, copy.root, {
    recursive: true,
    preserveTimestamps: true,
    verbatimSymlinks: true,
    filter: (file) => !file.endsWith(".selvage"),
  });

  const [report, expected] = await Promise.all([
    build(newEnv),
    // With the same seed and at the same time, both would pick one port for their workers.
    copy.knit("n.Rmd", { ...env, ...newEnv, R_PARALLEL_PORT: String(randomInt(12_000, 20_000)) }),
  ]);
  assert.equal(project.read("n.md"), expected);
  for (const label of cached)
    assert.equal(report[label].status, "cached", `${label}: ${report[label].reason}`);
  for (const [label, reason] of Object.entries(ran)) {
    assert.equal(report[label].status, "ran", label);
    assert.match(report[label].reason, reason);
  }
  const images = (folder) =>
    fs.existsSync(folder.path("figure")) ? fs.readdirSync(folder.path("figure")) : [];
  // Another build of R draws other bytes.
  for (const name of env.SELVAGE_R ? [] : images(copy)) {
    assert.ok(
      fs
        .readFileSync(project.path(`figure/${name}`))
        .equals(fs.readFileSync(copy.path(`figure/${name}`))),
      name,
    );
  }
  return project;
}

/** A package's sources, under `name/`. */
export function packageFiles(name, code, namespace = 'exportPattern(".")') {
  return {
    [`${name}/DESCRIPTION`]: `Package: ${name}\nVersion: 1.0\n`,
    [`${name}/NAMESPACE`]: `${namespace}\n`,
    [`${name}/R/code.R`]: `${code}\n`,
  };
}

export async function install(project, name) {
  fs.mkdirSync(project.path("lib"), { recursive: true });
  const { code, stderr } = await project.run("R", [
    "CMD",
    "INSTALL",
    "--no-docs",
    "--no-test-load",
    "-l",
    "lib",
    name,
  ]);
  assert.equal(code, 0, stderr);
}
