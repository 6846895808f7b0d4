// The limit on what a chunk prints holds whatever prints it.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { chunk, makeProject } from "../../../support/project";
import { openSession } from "../../../support/session";
import { buildAlike, knitrs, refusal } from "./support";

process.env.RETICULATE_PYTHON ??= "/usr/bin/python3";
const python = "python, python.reticulate=FALSE, engine.path='python3'";
const floods = {
  yes: chunk("bash flood", "yes"),
  stubborn: chunk("sh flood, error=TRUE", "while true; do yes | tr -d '\\n' >&2; done"),
  python: chunk(python.replace(",", " flood,"), 'while True: print("x" * 999)'),
  reticulate: chunk("python flood", 'while True: print("x" * 999)'),
  Rscript: chunk("Rscript flood", 'repeat cat(strrep("x", 1e5))'),
  exec: chunk("exec flood, command='sh'", "yes >&2"),
  intern: chunk(
    "r flood",
    'writeLines(system("yes $(seq -s x 999) | head -n 6000", intern = TRUE))',
  ),
  asis: chunk("r flood", 'knitr::asis_output(strrep("x", 22e6))'),
  messages: chunk("r flood", 'repeat message(strrep("x", 1e5))'),
};

describe("a chunk that prints too much is stopped", () => {
  for (const [name, text] of Object.entries(floods)) {
    test(name, async (context) => {
      const { run } = await openSession(context, makeProject({ "n.Rmd": text }));
      assert.match(String((await run("flood"))?.message), /This chunk printed over 20 MB/);
    });
  }

  test("with CRAN's knitr and no cache", async () => {
    const project = makeProject({ "n.Rmd": floods.yes });
    const [, env] = knitrs[1];
    assert.match(await refusal(project, env, "--no-cache"), /n.Rmd:1: This chunk printed over/);
  });

  test("in the base-R evaluator", async () => {
    for (const text of [floods.messages, '`r strrep("x", 22e6)`\n']) {
      const project = makeProject({ "n.Rmd": text });
      assert.match(await refusal(project, { SELVAGE_R: "embedded" }), /printed over 20 MB/);
    }
  });
});

for (const [which, env] of knitrs) {
  test(`other programs' output and failures are as with the ${which} knitr`, async () => {
    const text = [
      chunk("bash", "echo one", "echo two > /dev/stderr", "printf 'é\\r\\nend'"),
      chunk("sh, engine.env='NAME=value'", "echo $NAME"),
      chunk("bash", "true"),
      chunk("bash", "printf 'a\\0b\\n\\nc\\n\\n'"),
      chunk("bash, error=TRUE", "echo before", "exit 3"),
      chunk("bash, error=TRUE", "no-such-program 2>/dev/null"),
      chunk("perl", 'say "x" x 9000'),
      chunk(python, "print(6 * 7)"),
      chunk("exec, command='sh'", "echo out", "echo hidden >&2"),
      chunk("exec, command='sh', error=TRUE", "echo out", "echo shown >&2", "exit 2"),
    ].join("");
    const { markdown } = await buildAlike({ "n.Rmd": text }, env);
    assert.match(markdown, /## two[^]*## value[^]*## before[^]*## 42[^]*## shown/);
  });
}
