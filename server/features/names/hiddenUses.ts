// Uses of a variable that lie in text, in other documents, or in code with a second meaning.
import path from "node:path";
import { flowOf, placeOf, type Flow, type Piece } from "../../analysis/flow";
import type { Named } from "../../analysis/model";
import { reachingDefinitions } from "../../analysis/reaching";
import { contains } from "../../analysis/scopes";
import { splitLines } from "../../document/lines";
import type { Place } from "../../document/model";
import { dataLinks } from "../links";
import { keyOf } from "./nameIndex";
import type { Objection, Proposal } from "./proposal";
import { findTextUses, wordPattern } from "./textUses";

export function checkStrings({ index, flow, target, name }: Proposal): Objection | undefined {
  const found = findTextUses([flow, ...index.libraryOf(flow)], name).find(({ reader }) =>
    target.kind === "local"
      ? reader.piece === target.piece && contains(target.scope.span, reader.span)
      : true,
  );
  if (!found) return undefined;
  const reader = found.reader.name ? `${found.reader.name}()` : "a function";
  return {
    reason: `the name '${name}' is given as text, which ${reader} may look up`,
    at: found.place,
  };
}

/** By `<<label>>`, one line can mean a local variable in one chunk and another variable elsewhere. */
export function checkEmbedding({
  index,
  target,
  members,
  name,
  renamed,
}: Proposal): Objection | undefined {
  const files = new Set(members.map((entry) => placeOf(entry).file));
  const flows = new Set([...files].flatMap((file) => index.flowsThrough(file)));
  for (const piece of [...flows].flatMap(({ pieces }) => pieces)) {
    if (piece.runs === "never") continue;
    const locals = piece.names.scopes.map((scope) => occurrences(piece, scope, name));
    const changes = (place: Place): boolean => renamed.has(keyOf(place));
    const torn = locals.find((places) => places.some(changes) && !places.every(changes));
    const global = target.kind === "local" ? occurrences(piece, piece.names, name) : [];
    const at = torn?.find(changes) ?? global.find(changes);
    if (at)
      return {
        reason: `this code also runs in the chunk '${piece.chunk?.label}', where the name means another variable`,
        at,
      };
  }
  return undefined;
}

function occurrences(
  piece: Piece,
  { definitions, uses }: { definitions: Named[]; uses: Named[] },
  name: string,
): Place[] {
  return [...definitions, ...uses]
    .filter((one) => one.name === name)
    .map(({ span }) => piece.place(span));
}

/** Documents that the code knits or fills in see its variables. */
export function checkTemplateFiles({
  index: { workspace },
  flow,
  name,
}: Proposal): Objection | undefined {
  const { notebook, pieces } = flow;
  const knits = /\b(render|knit|knit_expand|spin|brew)\s*\(/;
  if (!notebook || !pieces.some(({ text, runs }) => runs !== "never" && knits.test(text)))
    return undefined;
  const followed = [notebook.document.file, ...notebook.codeFiles];
  const word = wordPattern(name);
  const at = followed
    .flatMap((file) => dataLinks(workspace, notebook, file))
    .filter(({ target }) => /\.([rq]?md|r|rnw|brew)$/i.test(target) && !followed.includes(target))
    .flatMap(({ target }) => splitLines(target, workspace.files.read(target) ?? ""))
    .find(({ text }) => word.test(text));
  return at && { reason: "a document that the code knits or fills in names it", at };
}

/** The chapters of a bookdown book are knitted in one session. */
export function checkChapters({
  index: { workspace },
  flow,
  name,
  renamed,
}: Proposal): Objection | undefined {
  const folder = path.dirname(flow.file);
  const settings = flow.notebook && workspace.files.read(path.join(folder, "_bookdown.yml"));
  if (settings === undefined || /^new_session:\s*(true|yes)/im.test(settings)) return undefined;
  const chapters: Flow[] = workspace
    .notebookFiles()
    .filter((file) => path.dirname(file) === folder && file !== flow.file)
    .flatMap((file) => workspace.notebooksUsing(file))
    .map((notebook) => flowOf(notebook, workspace.files));
  for (const { byName } of chapters) {
    const namesakes = byName.get(name) ?? [];
    const borrowed = namesakes.find(
      (entry) =>
        entry.use &&
        entry.piece.runs !== "never" &&
        !renamed.has(keyOf(placeOf(entry))) &&
        !reachingDefinitions(namesakes, entry)[0],
    );
    if (borrowed)
      return { reason: "another chapter of the book may use it", at: placeOf(borrowed) };
  }
  return undefined;
}
