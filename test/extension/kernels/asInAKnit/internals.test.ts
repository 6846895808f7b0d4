// A knitr that has dropped or renamed an internal.
import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk, makeProject } from "../../../support/project";
import { knitrs, refusal } from "./support";

/** As the package loads, its callers get the function itself, and the name is left empty. */
function hiding(packageName: string, ...names: string[]): string {
  return `setHook(packageEvent("${packageName}", "onLoad"), function(...) {
    space <- asNamespace("${packageName}")
    put <- function(name, value) {
      unlockBinding(name, space)
      assign(name, value, space)
    }
    hidden <- intersect(c(${names.map((name) => `"${name}"`).join(", ")}), names(space))
    moved <- list2env(mget(hidden, space), parent = space)
    for (name in setdiff(names(space), hidden)) {
      fun <- space[[name]]
      if (is.function(fun) && any(hidden %in% all.names(body(fun)))) {
        environment(fun) <- moved
        put(name, fun)
      }
    }
    for (name in hidden) {
      environment(moved[[name]]) <- moved
      put(name, NULL)
    }
  })\n`;
}

const text = chunk("r a", "6 * 7") + "`r 1 + 1`\n";

for (const [which, env] of knitrs) {
  test(`the ${which} knitr is refused without an internal that Selvage needs`, async () => {
    const project = makeProject({ "n.Rmd": text, ".Rprofile": hiding("knitr", "split_file") });
    assert.match(await project.knit("n.Rmd", env), /\[1\] 42/);
    for (const flags of [[], ["--no-cache"]])
      assert.match(
        await refusal(project, env, ...flags),
        /n.Rmd:1: knitr [\d.]+ lacks split_file, which Selvage cannot run without/,
      );
  });

  test(`the ${which} knitr runs without the others, and each loss is named`, async () => {
    const profile =
      hiding("knitr", "inline_exec", "chunk_device", "eng_exec") +
      hiding("evaluate", "watchout", "local_persistent_sink_connection");
    const project = makeProject({
      "n.Rmd": chunk("r a", "6 * 7") + "`r 2`\n",
      ".Rprofile": profile,
    });
    for (const flags of [[], [], ["--no-cache"]]) {
      const built = await project.selvage(["build", "n.Rmd", "--to", "md", ...flags], env);
      assert.match(built.stderr, /knitr [\d.]+ lacks inline_exec, so an error in inline code/);
      assert.match(built.stderr, /knitr [\d.]+ lacks eng_exec, so a program that prints/);
      assert.match(built.stderr, /evaluate [\d.]+ lacks the sink of watchout/);
      assert.match(project.read("n.md"), /\[1\] 42[^]*2\n/);
    }
  });
}

test("nothing is cached with a knitr that the cache cannot follow", async () => {
  const project = makeProject({ "n.Rmd": text, ".Rprofile": hiding("knitr", "parse_chunk") });
  await project.selvage(["build", "n.Rmd", "--to", "md"]);
  const { stderr } = await project.selvage(["build", "n.Rmd", "--to", "md"]);
  assert.match(stderr, /Running a: .*knitr [\d.]+ lacks parse_chunk/);
  assert.match(project.read("n.md"), /\[1\] 42/);
});
