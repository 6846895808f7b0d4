import type { Contents, MemberSummary } from "../../kernels/items";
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

const LONGEST_VALUE = 32;

export function shapeOf({ type, dimensions = [] }: MemberSummary): string {
  const size = dimensions.map((length) => length.toLocaleString("en-GB")).join(" × ");
  if (!size || type === "NULL") return type ?? "";
  return `${type} ${dimensions.length > 1 ? size : `[${size}]`}`;
}

/** Short enough to leave room for the type beside it. */
export function shortValue({ preview }: MemberSummary): string {
  const characters = [...(preview ?? "")];
  if (characters.length <= LONGEST_VALUE) return preview ?? "";
  return `${characters
    .slice(0, LONGEST_VALUE - 1)
    .join("")
    .trimEnd()}…`;
}

/** A value's members in their own order, and how many more it has than its record describes. */
export function unfold({ members, unnamed, memberCount }: Contents): {
  listed: MemberSummary[];
  leftOut: number;
} {
  const placeOf = ({ place }: MemberSummary): number => place ?? Number.MAX_SAFE_INTEGER;
  const listed = [...(members ?? []), ...(unnamed ?? [])];
  listed.sort((left, right) => placeOf(left) - placeOf(right));
  return { listed, leftOut: (memberCount ?? listed.length) - listed.length };
}

export function describeVariables(session: NotebookSession): VariableRow[] {
  const views = new Map(session.views().map((view) => [view.block, view]));
  return session.variables().map((variable) => {
    const { definedIn } = variable;
    const view = views.get(definedIn);
    return {
      variable,
      shape: shapeOf(variable),
      chunk: nameOfBlock(definedIn),
      warning: isCurrent(view?.state) ? undefined : view ? describeState(view) : "Being checked",
    };
  });
}
