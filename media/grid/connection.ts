import type {
  GridAnswers,
  GridMessage,
  GridQuestion,
  GridRequest,
} from "../../extension/editor/views/protocol";
import { host } from "../views/host";

type Reply = Extract<GridMessage, { id: number }>;

const waiting = new Map<number, (reply: Reply) => void>();
let lastId = 0;
let queue: Promise<unknown> = Promise.resolve();

window.addEventListener("message", ({ data }: MessageEvent<GridMessage>) => {
  if (data.kind !== "answer" && data.kind !== "error") return;
  waiting.get(data.id)?.(data);
  waiting.delete(data.id);
});

/**
 * One question at a time, so that typing cannot pile up work for R. Gives undefined for a question
 * that is no longer wanted when its turn or its answer comes.
 */
export function ask<Question extends GridQuestion>(
  question: Question,
  isWanted: () => boolean,
): Promise<GridAnswers[Question["kind"]] | undefined> {
  const answer = queue.then(async () => {
    if (!isWanted()) return undefined;
    const reply = await new Promise<Reply>((resolve) => {
      waiting.set(++lastId, resolve);
      host.postMessage({ id: lastId, question } satisfies GridRequest);
    });
    if (!isWanted()) return undefined;
    if (reply.kind === "error") throw new Error(reply.text);
    return reply.answer as GridAnswers[Question["kind"]];
  });
  queue = answer.catch(() => undefined);
  return answer;
}
