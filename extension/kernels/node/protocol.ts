// Requests go down a pipe of their own. Replies share standard output with whatever a chunk's
// subprocesses print, which keeps the two in order; a marker at its start sets a reply apart.
import type { NodeOutput, NodeResult, NodeStart } from "./output";

export const requestDescriptor = 3;

export type Request =
  | { type: "start"; start: NodeStart; marker: string }
  | { type: "evaluate"; code: string }
  | { type: "interrupt" };

export type Reply =
  | { type: "output"; output: NodeOutput }
  | { type: "done"; error?: NodeResult["error"] }
  | { type: "interrupted" };

/** The most characters that one chunk may print, and that it may display. */
export const printLimit = 1_000_000;
export const displayLimit = 20_000_000;

/** Returns a function that takes the kernel's standard output, in pieces of any size. */
export function createReplyReader(
  marker: string,
  onReply: (reply: Reply) => void,
): (piece: string) => void {
  let pending = "";
  const print = (text: string): void => onReply({ type: "output", output: { kind: "text", text } });

  function readLine(line: string): void {
    const [printed = "", ...replies] = line.split(marker);
    if (printed) print(printed);
    // An interrupt can cut a reply short, so only the last on a line is sure to be whole.
    const reply = parseReply(replies.at(-1));
    if (reply) onReply(reply);
  }

  return (piece) => {
    for (const part of piece.split(/(?<=\n)/)) {
      pending += part;
      if (part.endsWith("\n")) {
        readLine(pending);
        pending = "";
      } else if (pending.length > 4 * displayLimit) {
        print(pending.slice(0, printLimit + 1));
        pending = pending.slice(-marker.length);
      }
    }
  };
}

function parseReply(json: string | undefined): Reply | undefined {
  try {
    return json === undefined ? undefined : (JSON.parse(json) as Reply);
  } catch {
    return undefined;
  }
}
