// What the chunks that are not R put in the document.
import { UserError } from "../../../server/base/errors";
import type { Location } from "../../../server/base/location";
import type { NodeResult } from "../node/output";
import type { Item } from "./chunkMarkdown";
import type { Options } from "./options";

export function assetItems(engine: "js" | "css", lines: string[], echoed: boolean): Item[] {
  const [opening, closing] =
    engine === "js" ? ["<script>", "</script>"] : ['<style type="text/css">', "</style>"];
  const text = [opening, ...lines, closing, ""].join("\n");
  return [{ kind: "markdown", text: echoed ? `\n${text}` : text }];
}

export function nodeItems(
  { outputs, error }: NodeResult,
  options: Options,
  locate: (line: number) => Location,
): Item[] {
  if (error && !(options.error && options.include))
    throw new UserError(error.message, locate(error.line));
  const items = outputs.flatMap(({ kind, text }): Item[] => {
    if (kind === "warning") return options.warning ? [{ kind, text, wrapped: text }] : [];
    return [{ kind, text: kind === "markdown" ? `\n\n${text}\n\n` : text }];
  });
  if (error) items.push({ kind: "error", text: error.message, wrapped: error.message });
  return items;
}
