// What `View()` and `?` do in a selection. Anywhere else they are left to R; see r/host/looks.R.
import type { RValue } from "../kernels/rConnection";

export type Look =
  | { kind: "help"; topic: string; package: string }
  | { kind: "table"; name: string; files: string[] };

export interface Viewer {
  /** Makes an empty folder for a table's files, which the viewer owns. */
  newFolder(): string;
  show(look: Look): void;
}

type Question = Look | { kind: "begin"; subject: Look["kind"] };

/** Without a viewer they do nothing, as suits the statements above a selection. */
export function answerLook(asked: RValue, viewer?: Viewer): RValue {
  const question = asked as Question;
  if (!viewer) return { isShown: false };
  if (question.kind === "begin")
    return { isShown: true, folder: question.subject === "table" ? viewer.newFolder() : null };
  viewer.show(question);
  return null;
}
