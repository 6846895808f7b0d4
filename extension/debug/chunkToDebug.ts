// Finds the chunk that a launch names, and the code that it can reach.
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { diskFiles } from "../../server/document/files";
import { splitLines } from "../../server/document/lines";
import type { Notebook, ResolvedChunk } from "../../server/document/model";
import type { Holding } from "../console/place";
import { findR } from "../kernels/findR";
import type { Unit } from "./codeMap";

export function requireInstalledR(setting: string | undefined): void {
  if (findR(setting)) return;
  throw new UserError(
    "The bundled R cannot be debugged, since it cannot wait at a breakpoint. Install R, or choose one with “Selvage: Select R”.",
  );
}

/** By its label, or else by one of its lines. */
export function findChunk(notebook: Notebook, label?: string, line?: number): ResolvedChunk {
  const found = notebook.chunks.find(
    ({ chunk, document }) =>
      document === notebook.document &&
      (label === undefined
        ? line !== undefined && chunk.startLine <= line && line <= chunk.endLine
        : chunk.label === label),
  );
  if (!found && label === undefined) throw new UserError("Put the cursor in a chunk to debug it.");
  if (!found)
    throw new UserError(`${path.basename(notebook.document.file)} has no chunk "${label}".`);
  const refuse = (why: string): UserError =>
    new UserError(`Chunk "${found.label}" cannot be debugged: ${why}.`);
  if (found.chunk.engine !== "r") throw refuse("only R chunks can");
  if (found.children.length > 0) throw refuse("it only includes another document");
  if (!found.codeIsKnown) throw refuse("only a run can tell what its code is");
  return found;
}

/** As it is on disk, which is what `source()` reads. */
export function scriptUnit(script: string): Unit | undefined {
  const text = diskFiles.read(script);
  if (text === undefined) return undefined;
  return { name: path.basename(script), code: splitLines(script, text), script };
}

/** The chunk's own comes last. Of two equal functions, R takes the later for the one it has. */
export function unitsFor(notebook: Notebook, own: ResolvedChunk, { runs }: Holding): Unit[] {
  const read = runs.flatMap(({ record }) =>
    record.output.codeFiles.map((file) => path.resolve(notebook.project.root, file)),
  );
  const scripts = [...new Set([...notebook.codeFiles, ...read])].filter((file) =>
    /\.[rsq]$/i.test(file),
  );
  const chunks = notebook.chunks.slice(0, notebook.chunks.indexOf(own) + 1);
  return [
    ...scripts.flatMap((script) => scriptUnit(script) ?? []),
    ...chunks
      .filter(({ chunk }) => chunk.engine === "r")
      .map((each) => ({ name: `chunk ${each.label}`, code: each.code, hasRun: each !== own })),
  ];
}
