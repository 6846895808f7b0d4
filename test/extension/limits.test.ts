import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { chunk, cliPath, makeProject } from "../support/project";

/** With a small heap and a cap on each process's CPU time, so that a runaway ends as a failure. */
async function refusal(project, environment = {}) {
  const command = [process.execPath, "--max-old-space-size=300", cliPath, "build", "n.Rmd"];
  const { code, stderr } = await project.run(
    "sh",
    ["-c", 'ulimit -t 45; exec "$@"', "sh", ...command],
    { R_MAX_VSIZE: "1Gb", ...environment },
  );
  assert.equal(code, 1, stderr);
  assert.ok(!project.exists("docs/n.html"));
  return stderr;
}

const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));

describe("past a limit", { concurrency: 2 }, () => {
  test("a huge notebook or script is refused unread", async () => {
    const project = makeProject({ "n.Rmd": chunk("r", 'knitr::read_chunk("s.R")'), "s.R": "" });
    for (const name of ["s.R", "n.Rmd"]) {
      fs.truncateSync(project.path(name), 3 * 2 ** 30);
      assert.match(await refusal(project), new RegExp(`^${name}:1: .*over 16 MB`, "m"));
    }
  });

  test("children that nest too deep, or multiply, are refused", async () => {
    const chain = (length, copies) =>
      makeProject({
        ...Object.fromEntries(
          numbered(length, (index) => [
            index ? `${index}.Rmd` : "n.Rmd",
            chunk(`r, child="${index + 1}.Rmd"`).repeat(copies),
          ]),
        ),
        [`${length}.Rmd`]: "End\n",
      });
    assert.match(await refusal(chain(60, 1)), /50.Rmd:1: Children are nested over 50 deep/);
    assert.match(await refusal(chain(40, 2)), /\.Rmd:\d: .*over 5000 times/);
  });

  test("references that multiply are refused", async () => {
    const chunks = numbered(40, (index) =>
      chunk(`r c${index}`, ...(index ? [`<<c${index - 1}>>`, `<<c${index - 1}>>`] : ["1"])),
    );
    assert.match(
      await refusal(makeProject({ "n.Rmd": chunks.join("") })),
      /n.Rmd:\d+: Its references go over the limits/,
    );
  });

  test("a chunk that prints without end is stopped, on each R", async () => {
    const inR = chunk("r", 'line <- strrep("x", 1e4)', "repeat writeLines(line)");
    for (const environment of [{}, { SELVAGE_R: "embedded" }])
      assert.match(
        await refusal(makeProject({ "n.Rmd": inR }), environment),
        /n.Rmd:1: This chunk printed over 20 MB/,
      );
  });

  test("a JavaScript chunk that prints without end is stopped", async () => {
    const text = chunk("node", 'for (;;) console.log("x".repeat(1e4))');
    assert.match(
      await refusal(makeProject({ "n.Rmd": text })),
      /n.Rmd:2: This chunk printed over 20 MB/,
    );
  });

  test("a chunk that plots without end is stopped, even inside try()", async () => {
    const text = chunk('r, dev="pdf"', "repeat try({ plot.new(); text(0, 0, runif(1)) })");
    assert.match(
      await refusal(makeProject({ "n.Rmd": text })),
      /n.Rmd:1: This chunk drew over 1000 plots/,
    );
  });
});
