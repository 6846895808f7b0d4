// Word and PDF files: by the notebook's format, or else by pandoc alone.
import { writeOutput, type OutputOptions } from "../build/output";
import type { KnittedDocument } from "../page/knitDocument";
import { writeWithPandoc, type PandocFormat } from "./pandoc";

export function writeDocument(
  knitted: KnittedDocument,
  extension: PandocFormat,
  options: Omit<OutputOptions, "target"> & { signal?: AbortSignal },
): Promise<string> {
  return knitted.rendered
    ? writeOutput(knitted, { ...options, target: "html" })
    : writeWithPandoc(knitted, extension, options);
}
