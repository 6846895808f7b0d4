import { type Flow, orderAt } from "../../analysis/flow";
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
  const byPacman = flow.pieces
    .filter(({ text }) => text.includes("p_load("))
    .flatMap((piece) =>
      [...piece.text.matchAll(/^[^#\n]*\bp_load\(([^()]*)\)/gm)].flatMap(({ 1: list, index }) =>
        list!
          .replace(/#.*|["']/g, "")
          .split(",")
          .map((name) => ({
            name: name.trim(),
            order: flow.names.find((one) => one.piece === piece)?.order ?? 0,
            place: piece.place({ start: index, end: index }),
          })),
      ),
    );
  found = [...flow.effects.filter(({ kind }) => kind === "package"), ...byPacman]
    .filter(({ name }) => isPackageName(name))
    .sort((left, right) => left.order - right.order);
  attachments.set(flow, found);
  return found;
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
