import { describeState } from "../../provenance/labels";
import { isCurrent } from "../../run/results";
import type { NotebookSession } from "../../run/session";
import type { Variable } from "../../run/variables";
import { nameOfBlock } from "./graph";

export interface VariableRow {
  variable: Variable;
  /** Its type and size: `data.frame 150 × 5`. */
  shape: string;
  chunk: string;
  /** The state of its chunk, where the value may be out of date. */
  warning?: string;
}

export function describeVariables(session: NotebookSession): VariableRow[] {
  const views = new Map(session.views().map((view) => [view.block, view]));
  return session.variables().map((variable) => {
    const { type, dimensions, definedIn } = variable;
    const size = dimensions.map((length) => length.toLocaleString("en-GB")).join(" × ");
    const view = views.get(definedIn);
    return {
      variable,
      shape: size ? `${type} ${dimensions.length > 1 ? size : `[${size}]`}` : type,
      chunk: nameOfBlock(definedIn),
      warning: isCurrent(view?.state) ? undefined : view ? describeState(view) : "Being checked",
    };
  });
}
