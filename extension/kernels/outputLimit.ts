import { UserError } from "../../server/document/errors";
import { LIMITS } from "../../server/document/limits";
import { Interrupted, KernelDied, type Kernel } from "./kernel";

export const PRINTED_TOO_MUCH = `This chunk printed over ${LIMITS.printedCharacters / 2 ** 20} MB, the limit, and was stopped. Write that much to a file`;

/** Stops a block that prints without end, before it fills the memory. */
export function limitOutput(kernel: Kernel): Kernel {
  const run = kernel.run.bind(kernel);
  kernel.run = async (block, onText, numbering) => {
    let printed = 0;
    const count = (text: string): void => {
      if (printed > LIMITS.printedCharacters) return;
      printed += text.length;
      if (printed > LIMITS.printedCharacters) kernel.interrupt();
      else onText?.(text);
    };
    try {
      return await run(block, count, numbering);
    } catch (error) {
      const isStopped = error instanceof Interrupted || error instanceof KernelDied;
      if (!isStopped || printed <= LIMITS.printedCharacters) throw error;
      throw new (error instanceof KernelDied ? KernelDied : UserError)(PRINTED_TOO_MUCH);
    }
  };
  return kernel;
}
