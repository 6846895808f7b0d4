import type { CodeLine, Notebook, Place, ResolvedChunk } from "../../document/model";
import { findOption } from "../../document/parse";
import type { Workspace } from "../../workspace/workspace";
import type { Cursor, Feature } from "../feature";
import { sourcesOf } from "../lenses";
import { codeBlock, linkTo } from "../markdown";
import { keyOfPlace, occurrencesAt, placeOfSection, touches, usesOf } from "./occurrences";
import { renameLabel } from "./rename";

const maximumHoverLines = 60;

/** Navigation, hover and rename for chunk labels and the sections of scripts. */
export function labels(workspace: Workspace): Feature {
  const describeCode = (sources: Place[], code: CodeLine[], engine: string): string => {
    const lines = code.slice(0, maximumHoverLines).map(({ text }) => text);
    const rest = code.length - lines.length;
    return [
      `Code from ${sources.map((source) => linkTo(workspace, source)).join(", ")}`,
      ...(lines.length > 0 ? [codeBlock(lines.join("\n"), engine)] : []),
      ...(rest > 0 ? [`… and ${rest} more ${rest === 1 ? "line" : "lines"}`] : []),
    ].join("\n\n");
  };
  return {
    definition(cursor) {
      const found = occurrencesAt(workspace, cursor);
      if (found.length > 0) return found.flatMap(({ target }) => target ?? []);
      return borrowingChunkAt(workspace, cursor)?.sources;
    },
    references(cursor, includeDefinitions) {
      const found = occurrencesAt(workspace, cursor);
      if (found.length === 0) return undefined;
      const targets = new Map(found.map(({ target }) => [target && keyOfPlace(target), target]));
      return [...targets.values()].flatMap((target) =>
        target
          ? [...(includeDefinitions ? [target] : []), ...usesOf(workspace, target).flat()]
          : [],
      );
    },
    hover(cursor) {
      const use = occurrencesAt(workspace, cursor).find(
        ({ kind, target }) => target && kind !== "definition",
      );
      if (use?.target) {
        const { code, engine } = codeAt(use.notebook, use.target);
        return { markdown: describeCode([use.target], code, engine), span: use.span };
      }
      const borrowing = borrowingChunkAt(workspace, cursor);
      if (!borrowing) return undefined;
      const { sources, resolved } = borrowing;
      const markdown = describeCode(sources, resolved.code, resolved.chunk.engine);
      return { markdown, span: resolved.chunk.span };
    },
    prepareRename(cursor) {
      const [found] = occurrencesAt(workspace, cursor);
      return found && { span: found.span, name: found.label };
    },
    rename(cursor, newName) {
      const found = occurrencesAt(workspace, cursor);
      const notebooks = found.map(({ notebook }) => notebook);
      return found[0] && renameLabel(workspace, notebooks, found[0].label, newName);
    },
  };
}

function codeAt(notebook: Notebook, target: Place): { code: CodeLine[]; engine: string } {
  const section = notebook.sections.find(
    (candidate) => keyOfPlace(placeOfSection(candidate)) === keyOfPlace(target),
  );
  if (section)
    return { code: section.code, engine: /\.(\w+)$/.exec(section.file)?.[1]?.toLowerCase() ?? "r" };
  const owner = notebook.chunks.find(
    ({ document, chunk }) =>
      document.file === target.file && touches(chunk.span, target.span.end + 1),
  );
  return { code: owner?.code ?? [], engine: owner?.chunk.engine ?? "r" };
}

/** The empty chunk around the cursor, off its engine and options, which have their own answers. */
function borrowingChunkAt(
  workspace: Workspace,
  { file, offset }: Cursor,
): { resolved: ResolvedChunk; sources: Place[] } | undefined {
  for (const notebook of workspace.notebooksUsing(file)) {
    const resolved = notebook.chunks.find(
      ({ document, chunk: { span } }) =>
        span.start <= offset && offset < span.end && document.file === file,
    );
    if (!resolved || resolved.chunk.code.some(({ text }) => text.trim())) continue;
    const { chunk } = resolved;
    const header = chunk.lines[0] ?? "";
    const column = offset - chunk.span.start;
    const isInBraces = header.indexOf("{") < column && column < header.length;
    const isOnOption = chunk.options.some(({ nameSpan, valueSpan }) =>
      touches({ start: nameSpan.start, end: valueSpan.end }, offset),
    );
    if (isInBraces || isOnOption || findOption(chunk, "child")) continue;
    const sources = sourcesOf(notebook, resolved);
    if (sources.length > 0) return { resolved, sources };
  }
  return undefined;
}
