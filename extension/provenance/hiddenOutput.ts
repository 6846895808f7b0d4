// What a Quarto page hides must not be published beside it either.
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { decodePath } from "../markdown/images";
import { prepareParts } from "../markdown/prepare";
import { findPageOptions, proseContextOf } from "../project/pageOptions";
import type { RecordedStep } from "../run/runRecords";

/** The steps, without the text, figures and inline values that conditions take out of the page. */
export function withoutHiddenOutput(notebook: Notebook, steps: RecordedStep[]): RecordedStep[] {
  const { document, execution } = notebook;
  if (!execution?.setUp) return steps;
  const outputs = new Map(steps.map(({ step, output }) => [step.block, output.markdown]));
  const parts = document.blocks.map((block) => outputs.get(block) ?? block.lines.join("\n"));
  if (!parts.some((part) => /content-(hidden|visible)/.test(part))) return steps;
  const context = proseContextOf(notebook, findPageOptions(notebook, diskFiles), diskFiles);
  const shown = prepareParts(parts, context);
  return steps.map((recorded) => {
    const { step, record, output } = recorded;
    const index = step.block ? document.blocks.indexOf(step.block) : -1;
    const [whole = "", text = ""] = [parts[index], shown[index]];
    if (text.trim() && !/content-(hidden|visible)/.test(whole)) return recorded;
    const inlines = record.output.inlines?.map((value) => (text.includes(value) ? value : ""));
    const figures = output.figures.filter(({ path }) => decodePath(text).includes(path));
    return {
      ...recorded,
      record: { ...record, output: { ...record.output, inlines } },
      output: { ...output, markdown: text.trim(), figures },
    };
  });
}
