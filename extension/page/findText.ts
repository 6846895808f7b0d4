import type { Location } from "../../server/base/location";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";

/** Where the author first wrote `text`: in the notebook, or else in a child or script. */
export function findText({ document, codeFiles }: Notebook, text: string): Location | undefined {
  for (const file of [document.file, ...codeFiles]) {
    const whole = file === document.file ? document.text : (diskFiles.read(file) ?? "");
    const index = whole.indexOf(text);
    if (index >= 0) return { file, line: whole.slice(0, index).split(/\r\n?|\n/).length };
  }
  return undefined;
}
