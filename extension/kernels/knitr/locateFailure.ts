import { displayPath, UserError } from "../../../server/base/errors";
import type { Location } from "../../../server/base/location";
import { canonicalPath } from "../../../server/base/spelling";
import { resolvedChunksOf } from "../../../server/document/blockChunks";
import type { Block, FileSource, Notebook } from "../../../server/document/model";
import { toCallStack, type Place, type ReportedCall } from "../callStack";

/** See r/knitr/failure.R. */
export interface Failure {
  message: string;
  /** Innermost first. */
  places?: Place[];
  calls?: ReportedCall[] | null;
  label?: string | null;
  /** The notebook or child that knitr was in. */
  input?: string | null;
}

export interface FailureContext {
  notebook: Notebook;
  block: Block;
  /** Every script and child that the process has read. */
  codeFiles: Iterable<string>;
  files: FileSource;
}

/** Puts an R error at the line where its code really lives, and names the calling line too. */
export function locateFailure(failure: Failure, context: FailureContext): UserError {
  const { notebook, block } = context;
  const located = (failure.places ?? []).flatMap((place) => locate(place, failure, context) ?? []);
  const inChild = notebook.chunks.find(
    ({ label, document }) => label === failure.label && document !== notebook.document,
  );
  const location = located[0] ?? {
    file: (inChild?.document ?? notebook.document).file,
    line: (inChild?.chunk ?? block).startLine,
  };
  const caller = located.at(-1) ?? location;
  const trail =
    caller.file === location.file && caller.line === location.line
      ? ""
      : ` (reached from ${displayPath(caller.file, notebook.project.root)}:${caller.line})`;
  const calls = toCallStack(failure.calls, location, (place) => locate(place, failure, context));
  return new UserError(failure.message.trimEnd() + trail, location, calls);
}

function locate(place: Place, failure: Failure, context: FailureContext): Location | undefined {
  if (place.inline !== undefined) return locateInline(place.inline, failure, context);
  if (!place.line) return undefined;
  if (place.file) return { file: canonicalPath(place.file), line: place.line };
  // R reports an unfinished expression at the line after the last.
  const index = Math.min(place.line, place.code.length) - 1;
  const wanted = place.code.join("\n").trimEnd();
  const alike = context.notebook.chunks.filter(
    ({ code }) =>
      code
        .map(({ text }) => text)
        .join("\n")
        .trimEnd() === wanted,
  );
  const resolved =
    alike.find(({ chunk }) => chunk === context.block) ??
    alike.find(({ label }) => label === failure.label) ??
    alike[0];
  const known = resolved?.code[index];
  if (known) return { file: known.file, line: known.line };
  const inner = failure.input ? [canonicalPath(failure.input)] : [];
  return searchFiles(place.code, index, {
    ...context,
    codeFiles: [...context.codeFiles, ...inner],
  });
}

/** For code from a computed path: the line with the most neighbours in common. */
function searchFiles(code: string[], index: number, context: FailureContext): Location | undefined {
  let best: (Location & { score: number }) | undefined;
  for (const file of [context.notebook.document.file, ...context.codeFiles]) {
    const lines = (context.files.read(file) ?? "").split(/\r\n?|\n/).map((line) => line.trim());
    lines.forEach((line, at) => {
      if (line !== code[index]?.trim()) return;
      const score = code.filter((text, other) => lines[at - index + other] === text.trim()).length;
      if (!best || score > best.score) best = { file, line: at + 1, score };
    });
  }
  return best && { file: best.file, line: best.line };
}

function locateInline(
  code: string,
  failure: Failure,
  context: FailureContext,
): Location | undefined {
  const { notebook, block, files } = context;
  const included = resolvedChunksOf(notebook, block).flatMap(({ chunk, children }) =>
    chunk.include ? children : [],
  );
  for (const { file, blocks } of [{ ...notebook.document, blocks: [block] }, ...included]) {
    const inlines = blocks.flatMap((each) => (each.kind === "prose" ? each.inlines : []));
    const inline = inlines.find((candidate) => candidate.code.trim() === code.trim());
    if (inline) return { file, line: inline.line };
  }
  const file = canonicalPath(failure.input ?? notebook.document.file);
  const text = files.read(file) ?? "";
  const offset = text.indexOf(`${code}\``);
  return offset < 0 ? undefined : { file, line: text.slice(0, offset).split("\n").length };
}
