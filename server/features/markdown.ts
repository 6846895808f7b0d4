import type { Location } from "../base/location";
import type { Workspace } from "../workspace/workspace";

/** Fenced with more backticks than the code holds, so that the code cannot end the block. */
export function codeBlock(code: string, language: string): string {
  const longest = (code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  return `${fence}${language.replace(/[^\w+-]/g, "")}\n${code}\n${fence}`;
}

/** For use within a line. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*_[\]()<>#!|~&$]/g, "\\$&").replace(/[\r\n]+/g, " ");
}

export function linkTo(workspace: Workspace, { file, line }: Location): string {
  const address = workspace.uriOf(file).replaceAll("(", "%28").replaceAll(")", "%29");
  return `[${escapeMarkdown(`${workspace.describe(file)}:${line}`)}](${address}#L${line})`;
}
