import { UserError } from "../../server/base/errors";
import type { Block, Notebook } from "../../server/document/model";

/** A parameter that the notebook does not declare. */
export class UnknownParameter extends UserError {}

/** Gives a failure that has no place of its own the first line of the block that was running. */
export function locateAt(error: UserError, notebook: Notebook, block?: Block): UserError {
  error.location ??= { file: notebook.document.file, line: block?.startLine ?? 1 };
  return error;
}

/** Stops before a run that would go ahead with other settings than the user meant. */
export function refuseUnrunnable(notebook: Notebook, params: Record<string, unknown> = {}): void {
  const { file, frontMatter } = notebook.document;
  const problem = notebook.problems.find(
    ({ code, severity, span, ...place }) =>
      severity === "error" &&
      (["bad-config", "bad-encoding", "bad-include", "too-large"].includes(code) ||
        (code === "bad-yaml" && place.file === file && span.start < (frontMatter?.span.end ?? 0))),
  );
  if (problem) throw new UserError(problem.message, problem);
  const declared = (frontMatter?.params ?? []).map(({ name }) => name);
  const unknown = Object.keys(params).find((name) => !declared.includes(name));
  if (unknown === undefined) return;
  const known = `it declares ${declared.join(", ") || "none"}`;
  const message = `The front matter has no parameter "${unknown}"; ${known}`;
  throw new UnknownParameter(message, { file, line: 1 });
}
