// Only Linux enforces `ulimit -v`. Elsewhere these run without a limit.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { it } from "node:test";
import { pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver/node";
import { isRunning, until } from "../../support/processes";
import { chunk, cliPath, makeProject } from "../../support/project";

const limited = (args, kilobytes = 4_000_000) => [
  "-c",
  `ulimit -v ${kilobytes} 2>/dev/null; exec "$@"`,
  "sh",
  process.execPath,
  cliPath,
  ...args,
];

const text =
  chunk("r", "sum(numeric(1e7) + 1) + 1") +
  chunk("node", "new WebAssembly.Memory({ initial: 2 }).buffer.byteLength");

it("runs R, Node and the commands in 4 GB of addresses", async () => {
  const project = makeProject({ "n.Rmd": text });
  project.initGit();
  for (const args of [["publish", "n.Rmd", "-m", "First"], ["verify", "n.Rmd"], ["status"]]) {
    const { code, stdout, stderr } = await project.run("sh", limited(args));
    assert.equal(code, 0, stdout + stderr);
  }
  assert.match(project.read("docs/n.html"), /1e\+07.*131072/s);
  assert.equal((await project.run("sh", limited(["--no-such-option"]))).code, 2);
});

it("runs the embedded R in 4 GB, and says why it cannot in much less", async () => {
  const project = makeProject({ "n.Rmd": text });
  const build = (kilobytes?) =>
    project.run("sh", limited(["build", "n.Rmd"], kilobytes), { SELVAGE_R: "embedded" });
  if (process.platform === "linux")
    assert.match((await build(1_600_000)).stderr, /embedded R.*limited to 1\.6 GB \(ulimit -v\)/s);
  const { code, stderr } = await build();
  assert.equal(code, 0, stderr);
  assert.match(project.read("docs/n.html"), /1e\+07.*131072/s);
});

it("serves the language server in 4 GB", async (context) => {
  const project = makeProject({ "n.Rmd": chunk("r fit", "x <- 1") });
  const child = spawn("sh", limited(["lsp"]), { stdio: ["pipe", "pipe", "inherit"] });
  const connection = createProtocolConnection(child.stdout, child.stdin);
  context.after(() => (connection.dispose(), child.kill()));
  connection.listen();
  await connection.sendRequest("initialize", { processId: null, rootUri: null, capabilities: {} });
  const textDocument = { uri: pathToFileURL(project.path("n.Rmd")).href };
  const symbols = await connection.sendRequest("textDocument/documentSymbol", { textDocument });
  assert.equal(symbols[0].name, "fit");
});

for (const [signal, isToGroup] of [
  ["SIGINT", true],
  ["SIGTERM", true],
  ["SIGTERM", false],
  ["SIGKILL", false],
] as const) {
  it(`stops as it would without a limit at ${signal} to the ${isToGroup ? "group" : "process"}`, async () => {
    const project = makeProject({
      "n.Rmd": chunk("r", 'writeLines(format(Sys.getpid()), "pid")', "Sys.sleep(600)"),
    });
    const child = spawn("sh", limited(["build", "n.Rmd"]), { cwd: project.root, detached: true });
    let said = "";
    child.stderr.on("data", (more) => (said += more));
    const pid = await until(() => project.exists("pid") && Number(project.read("pid")));
    process.kill(isToGroup ? -child.pid : child.pid, signal);
    const [, endedBy] = await once(child, "close");
    assert.equal(endedBy, signal === "SIGKILL" ? signal : null);
    if (signal !== "SIGKILL") assert.match(said, /Interrupted/);
    await until(() => !isRunning(pid));
  });
}
