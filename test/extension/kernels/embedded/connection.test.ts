import assert from "node:assert/strict";
import { test } from "node:test";
import { startEmbeddedR } from "../../../../extension/kernels/embedded/connection";
import { fromEmbeddedPath, toEmbeddedPath } from "../../../../extension/kernels/embedded/paths";
import { Interrupted, KernelDied } from "../../../../extension/kernels/kernel";
import { chunk, makeProject } from "../../../support/project";
import { connections, openKernel } from "../plain/support";

test("one session of the embedded R", async (t) => {
  const project = makeProject({
    ".Rprofile": "options(from_profile = Sys.getenv('FROM_RENVIRON'))\n",
    ".Renviron": "FROM_RENVIRON=both\n",
    "Zoë's data/a.csv": "x\n41\n",
  });
  const { kernel, knit } = await openKernel(t, project, "the notes/a.Rmd", {
    connect: connections.embedded,
  });
  const printed = async (...code) => (await knit(chunk("r, echo=FALSE", ...code))).markdown;

  await t.test("reads the start-up files", async () => {
    assert.match(await printed("getOption('from_profile')"), /"both"/);
    assert.equal((await kernel.runtime()).r.path, "embedded");
    assert.match(await kernel.sessionInfo(), /wasm32/);
  });
  await t.test("reads and writes the host's files", async () => {
    await printed(`x <- read.csv("../Zoë's data/a.csv")$x`, "writeLines(getwd(), 'where.txt')");
    assert.equal(
      project.read("the notes/where.txt"),
      `${toEmbeddedPath(project.path("the notes"))}\n`,
    );
  });
  await t.test("does not wait for input", async () => {
    assert.match(await printed("readline()", "readLines(stdin())"), /""[^]*character\(0\)/);
  });
  await t.test("streams text, and keeps its state when interrupted", async () => {
    for (const wait of ["repeat {}", "Sys.sleep(600)"]) {
      const run = knit(chunk("r", "cat('started')", wait), () => kernel.interrupt());
      await assert.rejects(run, Interrupted);
    }
    assert.match(await printed("x + 1"), /42/);
  });
  await t.test("says that a package needs an installed R", async () => {
    await assert.rejects(printed("data.table::fread"), /install R, then .*"data.table"/);
  });
  await t.test("reports quit()", async () => {
    await assert.rejects(printed("quit()"), (error) => {
      assert.match(error.message, /quit/);
      return error instanceof KernelDied && error.location.line === 1;
    });
  });
});

test("an R that will not stop is killed", async (t) => {
  const { kernel, knit } = await openKernel(t, makeProject(), "a.Rmd", {
    connect: connections.embedded,
  });
  const run = knit(chunk("r", "suspendInterrupts({ cat('started'); repeat {} })"), () =>
    kernel.interrupt(),
  );
  await assert.rejects(
    run,
    (error) => error instanceof KernelDied && /would not stop/.test(error.message),
  );
});

test("renv is refused at its line of the profile", async () => {
  const project = makeProject({ ".Rprofile": '# Set-up\nsource("renv/activate.R")\n' });
  await assert.rejects(startEmbeddedR({ directory: project.root }), {
    message: /renv.*Install R/,
    location: { file: project.path(".Rprofile"), line: 2 },
  });
});

test("Windows drives map to folders and back", () => {
  assert.equal(toEmbeddedPath("c:\\Users\\a b\\x.R"), "/C:/Users/a b/x.R");
  assert.equal(fromEmbeddedPath("/C:/Users/a b/x.R"), "C:\\Users\\a b\\x.R");
  assert.equal(fromEmbeddedPath(toEmbeddedPath("/home/a")), "/home/a");
});
