import { UserError } from "../../server/base/errors";
import { LIMITS } from "../../server/document/limits";
import { Interrupted, KernelDied, type BlockOutput, type Kernel } from "./kernel";

export const PRINTED_TOO_MUCH = `This chunk printed over ${LIMITS.printedCharacters / 2 ** 20} MB, the limit, and was stopped. Write that much to a file`;

/** What knitr may put before each printed line: `## `, and the chunk's indent. */
const LINE_PREFIX_LENGTH = 8;

/** Stops a block that prints without end, before it fills the memory. */
export function limitOutput(kernel: Kernel): Kernel {
  const run = kernel.run.bind(kernel);
  kernel.run = async (block, onText, ...rest) => {
    let printed = 0;
    let lines = 0;
    const count = (text: string): void => {
      if (printed > LIMITS.printedCharacters) return;
      printed += text.length;
      for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
      if (printed > LIMITS.printedCharacters) kernel.interrupt();
      else onText?.(text);
    };
    const output = await run(block, count, ...rest).catch((error: unknown) => {
      const isStopped = error instanceof Interrupted || error instanceof KernelDied;
      if (!isStopped || printed <= LIMITS.printedCharacters) throw error;
      throw new (error instanceof KernelDied ? KernelDied : UserError)(PRINTED_TOO_MUCH);
    });
    if (
      Math.max(printed, textLength(output) - lines * LINE_PREFIX_LENGTH) > LIMITS.printedCharacters
    )
      throw new UserError(PRINTED_TOO_MUCH);
    return output;
  };
  return kernel;
}

/** Text can reach the document without passing the console. A widget's data is not text. */
function textLength({ markdown, htmlDependencies = [] }: BlockOutput): number {
  return htmlDependencies.length > 0 ? 0 : markdown.length;
}
