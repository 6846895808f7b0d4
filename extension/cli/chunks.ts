import type { Command } from "commander";
import { realLocation } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { EXIT_FAILURE, notebookArgument, printJson, shown } from "./terminal";

export function addChunksCommand(program: Command): void {
  program
    .command("chunks")
    .description("list a notebook's chunks and problems; runs nothing")
    .argument("<FILE>", "a notebook", notebookArgument)
    .option("--json", "print the lists as JSON")
    .action(async (file: string, options: { json?: boolean }) => {
      await loadRParser();
      const notebook = resolveNotebook(realLocation(file), diskFiles);
      const chunks = notebook.document.blocks
        .filter((block) => block.kind === "chunk")
        .map(({ label, engine, startLine, endLine }) => ({ label, engine, startLine, endLine }));
      const problems = notebook.problems.map(({ file, line, severity, code, message }) => ({
        file: shown(file),
        line,
        severity,
        code,
        message,
      }));
      if (problems.some(({ severity }) => severity === "error")) process.exitCode = EXIT_FAILURE;
      if (options.json) return printJson({ chunks, problems });
      for (const { label, engine, startLine, endLine } of chunks) {
        console.log(`${`${startLine}-${endLine}`.padEnd(11)} ${engine.padEnd(8)} ${label}`);
      }
      for (const { file, line, severity, code, message } of problems) {
        console.error(`${file}:${line}: ${severity}: ${message} [${code}]`);
      }
    });
}
