import { type Flow, orderAt, type Piece } from "../../analysis/flow";
import type { Named } from "../../analysis/model";
import type { Place } from "../../document/model";
import { isPackageName } from "../../document/protocol";
import type { Cursor } from "../feature";

export interface Attachment {
  name: string;
  order: number;
  place: Place;
}

const attachments = new WeakMap<Flow, Attachment[]>();

/** By `library()`, `require()` and pacman's `p_load()`, in the order of the knit. */
export function attachmentsOf(flow: Flow): Attachment[] {
  let found = attachments.get(flow);
  if (found) return found;
  // The flow's effects leave out chunks that do not run, which are written with their packages too.
  const unrun = flow.pieces
    .filter(({ runs }) => runs === "never")
    .flatMap((piece) =>
      piece.names.effects.filter(isPackage).map((one) => inPiece(flow, piece, one)),
    );
  const byPacman = flow.pieces.flatMap((piece) =>
    pacmanNames(piece).map((one) => inPiece(flow, piece, one)),
  );
  found = [...flow.effects.filter(isPackage), ...unrun, ...byPacman]
    .filter(({ name }) => isPackageName(name))
    .sort((left, right) => left.order - right.order);
  attachments.set(flow, found);
  return found;
}

function isPackage({ kind }: { kind: string }): boolean {
  return kind === "package";
}

function inPiece(flow: Flow, piece: Piece, { name, span }: Named): Attachment {
  const order = flow.names.find((one) => one.piece === piece)?.order ?? 0;
  return { name, order, place: piece.place(span) };
}

function pacmanNames({ text }: Piece): Named[] {
  if (!text.includes("p_load(")) return [];
  return [...text.matchAll(/^[^#\n]*\bp_load\(([^()]*)\)/gm)].flatMap(({ 1: list = "", index }) =>
    list
      .replace(/#.*|["']/g, "")
      .split(",")
      .map((name) => ({ name: name.trim(), span: { start: index, end: index } })),
  );
}

export function attachedAbove(flow: Flow, cursor: Cursor): string[] {
  let limit: number | undefined;
  return attachmentsOf(flow)
    .filter(({ place, order }) =>
      place.file === cursor.file
        ? place.span.end <= cursor.offset
        : order < (limit ??= orderAt(flow, cursor)),
    )
    .map(({ name }) => name);
}
