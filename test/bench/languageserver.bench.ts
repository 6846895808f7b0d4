// The language server beside CRAN's, on the same file and over the same protocol.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver/node";
import { cliPath, makeProject, repositoryRoot } from "../support/project";
import { median, rounds, time, watchMemory, type Figure } from "./measure";
import { modelNotebook } from "./workloads";

/** Each keystroke makes or mends a syntax error, so that both servers have news to publish. */
async function type(command: string[], chunks: number) {
  const text = modelNotebook(chunks);
  // CRAN's server ignores files in the temporary folder that R knows of.
  const [project, temporary] = [makeProject({ "n.Rmd": text }), makeProject()];
  const env = {
    ...process.env,
    R_LIBS: path.join(repositoryRoot, ".tools/r-bench"),
    TMPDIR: temporary.root,
  };
  const child = spawn(command[0], command.slice(1), {
    cwd: project.root,
    env,
    detached: true,
    stdio: ["pipe", "pipe", "ignore"],
  });
  const peak = watchMemory(child.pid);
  const connection = createProtocolConnection(child.stdout, child.stdin);
  let onDiagnostics;
  connection.onNotification("textDocument/publishDiagnostics", ({ diagnostics }) =>
    onDiagnostics?.(diagnostics),
  );
  connection.onRequest(() => null);
  connection.listen();
  const uri = pathToFileURL(project.path("n.Rmd")).href;
  const published = () =>
    Promise.race([
      new Promise((resolve) => (onDiagnostics = resolve)),
      setTimeout(90_000, undefined, { ref: false }).then(() => assert.fail("no diagnostics came")),
    ]);
  const samples = { diagnostics: [], outline: [] };
  try {
    await connection.sendRequest("initialize", {
      processId: process.pid,
      rootUri: pathToFileURL(project.root).href,
      capabilities: {},
    });
    await connection.sendNotification("initialized", {});
    const opened = published();
    await connection.sendNotification("textDocument/didOpen", {
      textDocument: { uri, languageId: "rmd", version: 1, text },
    });
    await opened;
    for (let count = 0; count < rounds + 1; count++) {
      await setTimeout(300);
      const hasError = count % 2 === 0;
      const edited = text.replace(
        "$coefficients * 1",
        `$coefficients * ${count}${hasError ? ")" : ""}`,
      );
      const done = published();
      const [diagnostics, outline] = await Promise.all([
        time(() => done),
        time(async () => {
          await connection.sendNotification("textDocument/didChange", {
            textDocument: { uri, version: count + 2 },
            contentChanges: [{ text: edited }],
          });
          const symbols = await connection.sendRequest("textDocument/documentSymbol", {
            textDocument: { uri },
          });
          assert.ok(hasError || symbols.length > 0);
        }),
      ]);
      if (count === 0) continue;
      samples.diagnostics.push(diagnostics);
      samples.outline.push(outline);
    }
    return {
      diagnostics: median(samples.diagnostics),
      outline: median(samples.outline),
      memory: peak(),
    };
  } finally {
    connection.dispose();
    process.kill(-child.pid, "SIGKILL");
  }
}

export async function run(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const chunks of [40, 400]) {
    const ours = await type([process.execPath, cliPath, "lsp"], chunks);
    const theirs = await type(["Rscript", "-e", "languageserver::run()"], chunks);
    for (const what of ["diagnostics", "outline"]) {
      const title = `Keystroke to ${what}, ${chunks} chunks`;
      figures.push(
        { name: `${title}: Selvage`, value: ours[what], unit: "ms", memory: ours.memory },
        {
          name: `${title}: languageserver`,
          value: theirs[what],
          unit: "ms",
          memory: theirs.memory,
        },
        { name: `${title}: times faster`, value: theirs[what] / ours[what], unit: "×", least: 10 },
      );
    }
  }
  return figures;
}
