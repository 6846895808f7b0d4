import path from "node:path";
import { displayPath } from "../../base/errors";
import type { KnitState } from "../knitState";
import { LIMITS } from "../limits";
import { lineAt } from "../lines";
import type { Chunk, Document } from "../model";
import { parseDocument } from "../parse";
import { includedFile } from "./includes";
import { unsupported } from "./unsupported";

/** Reads the file that an include names, or reports why not. `parents` ends with `document`'s. */
export function openInclude(
  state: KnitState,
  document: Document,
  { include: name = "", options, startLine }: Chunk,
  parents: string[],
): Document | undefined {
  const { notebook } = state;
  const file = includedFile(notebook, name);
  const place = { file: document.file, line: startLine, span: options[0]!.valueSpan };
  const refuse = (message: string): undefined => {
    state.report(place, "error", "bad-include", message);
    return undefined;
  };
  const { execution, project } = notebook;
  if (name.startsWith("/") && execution?.projectFile)
    execution.files = [...new Set([...execution.files, execution.projectFile])];
  if (parents.includes(file)) return refuse(`${path.basename(file)} includes itself`);
  if (parents.length > LIMITS.childDepth)
    return refuse(`Includes are nested over ${LIMITS.childDepth} deep, the limit`);
  const isMissing = state.files.read(file) === undefined && !state.files.troubleWith?.(file);
  const script = state.open(
    { ...place, kind: "child" },
    file,
    undefined,
    isMissing ? "never" : "sure",
  );
  if (isMissing)
    return refuse(`The included file ${displayPath(file, project.root)} does not exist`);
  if (!script) return undefined;
  state.included.add(file);
  const included = parseDocument(script.text, file, true);
  const { span } = included.frontMatter ?? {};
  if (span) {
    const line = lineAt(included.text, span.start);
    const why = "move it to the notebook";
    state.add(unsupported({ file, line, span }, "the front matter of an included file", why));
  }
  return included;
}
