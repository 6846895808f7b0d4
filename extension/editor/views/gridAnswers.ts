import type { DataView } from "../../run/dataView";
import type { GridAnswers, GridMessage, GridQuestion, GridRequest } from "./protocol";

async function ask(
  view: DataView,
  question: GridQuestion,
): Promise<GridAnswers[keyof GridAnswers]> {
  switch (question.kind) {
    case "outline":
      return view.outline;
    case "rows":
      return view.rows(question.start, question.count, question.sorting, question.selection);
    case "summary":
      return view.summarise(question.column, question.selection);
  }
}

/** Every request gets a reply, since the grid waits for it. */
export async function answerGrid(
  view: () => Promise<DataView>,
  { id, question }: GridRequest,
): Promise<GridMessage> {
  try {
    return { kind: "answer", id, answer: await ask(await view(), question) };
  } catch (error) {
    return { kind: "error", id, text: (error as Error).message };
  }
}
