import { UserError } from "../../server/document/errors";
import { LIMITS } from "../../server/document/limits";
import { Interrupted, KernelDied, type Kernel } from "./kernel";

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
      const message = `This chunk printed over ${LIMITS.printedCharacters / 2 ** 20} MB, the limit, and was stopped. Write that much to a file`;
      throw error instanceof KernelDied ? new KernelDied(message) : new UserError(message);
    }
  };
  return kernel;
}
