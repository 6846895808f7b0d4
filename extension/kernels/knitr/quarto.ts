// Sets knitr up as Quarto would for a .qmd; see r/quarto.
import { UserError } from "../../../server/base/errors";
import type { FileSource, Notebook } from "../../../server/document/model";
import { parseDocument } from "../../../server/document/parse";
import { includedFile, includedName } from "../../../server/document/quarto/includes";
import type { RConnection, RValue } from "../rConnection";

/** Call it once knitr has the page's defaults, and before any of the notebook's code. */
export async function followQuarto(r: RConnection, { execution }: Notebook): Promise<void> {
  if (execution?.setUp) await r.request("follow_quarto", execution.setUp);
  if (execution?.off) await r.request("switch_off", { off: execution.off });
}

/** For a line of prose: null, or the file that it includes and the lines of that file's blocks. */
export function readIncluded(line: string, notebook: Notebook, files: FileSource): RValue {
  const name = includedName(line);
  if (name === undefined) return null;
  const file = includedFile(notebook, name);
  const text = files.read(file);
  if (text === undefined) throw new UserError(`The included file ${name} does not exist`);
  const body = text.slice(parseDocument(text, file, true).frontMatter?.span.end ?? 0);
  return { file, blocks: parseDocument(body, file, true).blocks.map(({ lines }) => lines) };
}
