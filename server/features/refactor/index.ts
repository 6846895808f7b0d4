import { activeOption } from "../../document/chunkCode";
import type { Span } from "../../document/model";
import { isNotebookPath } from "../../document/parse";
import type { Workspace } from "../../workspace/workspace";
import type { Action, Edit, Feature } from "../feature";
import { Refusal } from "./edits";
import { extractFunction } from "./extractFunction";
import { findExternalUse, inlineChunk } from "./inlineChunk";
import { moveChunk } from "./moveChunk";
import type { Subject } from "./preview";

export function refactorings(workspace: Workspace): Feature {
  return {
    refactorings(file, span) {
      const subject = findSubject(workspace, file, span);
      if (!subject) return [];
      const actions: Action[] = [];
      const offer = (
        title: string,
        kind: Action["kind"],
        plan: () => { script?: string; edits: Edit[] },
      ): void => {
        try {
          const { script, edits } = plan();
          actions.push({
            title: script ? `${title} (${workspace.describe(script)})` : title,
            kind,
            edits,
          });
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          actions.push({ title, kind, edits: [], refusal: error.message });
        }
      };
      const external = findExternalUse(subject, span);
      if (external) {
        offer("Inline external chunk", "refactor.inline", () => ({
          edits: inlineChunk(subject, external),
        }));
      }
      if (runsOwnCode(subject) && external?.use.kind !== "chunk") {
        offer("Move chunk to shared script", "refactor.move", () => moveChunk(subject));
        offer("Extract function to R/", "refactor.extract", () => extractFunction(subject, span));
      }
      return actions;
    },
  };
}

function findSubject(workspace: Workspace, file: string, span: Span): Subject | undefined {
  if (!isNotebookPath(file)) return undefined;
  const users = workspace.notebooksUsing(file);
  const notebooks = users[0] ? users : [workspace.notebook(file)];
  const notebook = notebooks[0]!;
  const resolved = notebook.chunks.find(
    ({ document, chunk }) =>
      document.file === file && chunk.span.start <= span.start && span.start < chunk.span.end,
  );
  return resolved?.chunk.closed ? { workspace, notebook, notebooks, resolved } : undefined;
}

function runsOwnCode({ resolved: { chunk } }: Subject): boolean {
  const isReplaced = ["ref.label", "file", "code", "child"].some((name) =>
    activeOption(chunk, name),
  );
  return chunk.engine === "r" && !isReplaced && chunk.code.some(({ text }) => text.trim());
}
