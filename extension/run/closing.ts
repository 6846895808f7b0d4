// The steps of a build that follow the last block.
import { displayPath } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import type { Step, Work } from "../cache";
import type { BlockOutput, Kernel, KernelSettings } from "../kernels/kernel";
import { joinBlocks } from "../kernels/prose";
import { keepValues, keptValues } from "./keptValues";
import type { RunResult } from "./request";
import { closingStep } from "./steps";
import type { Traversal, Visitor } from "./traversal";

/** `outputs` is the visitor's list, to which each step that it takes is added. */
export async function closeDocument(
  traversal: Traversal,
  visitor: Visitor,
  outputs: BlockOutput[],
  { notebook, settings }: { notebook: Notebook; settings: KernelSettings },
): Promise<Pick<RunResult, "markdown" | "sessionInfo">> {
  const close = async (
    step: Step,
    text: (kernel: Kernel) => Promise<string | void> | undefined,
  ): Promise<string> => {
    const work: Work = async (kernel) => ({
      markdown: (await text(kernel)) ?? "",
      figures: [],
      codeFiles: [],
    });
    await traversal.visit(step, work);
    return outputs.at(-1)?.markdown ?? "";
  };
  const { document, project } = notebook;
  const pieces = piecesOf(document.blocks.length, outputs);
  const markdown = visitor.hasHook("document")
    ? await close(closingStep("assemble", pieces), (kernel) => kernel.assemble(pieces))
    : joinBlocks(pieces);
  const kept = keptValues(notebook);
  if (kept) {
    const step = closingStep("keep", [displayPath(kept.folder, project.root), ...kept.names]);
    await close(step, (kernel) => keepValues(kernel, kept));
  }
  let sessionInfo = "";
  if (settings.target === "html" && settings.format?.kind !== "extension" && project.sessionInfo) {
    const step = closingStep("sessionInfo", [project.sessionInfo]);
    sessionInfo = await close(step, (kernel) => kernel.sessionInfo());
  }
  if (visitor.hasHook("after.knit")) {
    const step = { ...closingStep("finish", []), mustRun: "it is knitr's after.knit hook" };
    await close(step, (kernel) => kernel.finish?.());
  }
  return { markdown, sessionInfo };
}

/** As in knitr, the block after `knit_exit` gives way to its text, and the rest are empty. */
function piecesOf(count: number, outputs: BlockOutput[]): string[] {
  return Array.from(
    { length: count },
    (_, index) => outputs[index]?.markdown ?? outputs[index - 1]?.exit ?? "",
  );
}
