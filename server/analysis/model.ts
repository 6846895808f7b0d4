import type { Span } from "../document/model";
import type { SyntaxFault } from "./syntax";

export interface Named {
  name: string;
  /** With its backticks or quotes. */
  span: Span;
}

interface Step extends Named {
  /** Rises in the order of evaluation: in `x <- x + 1` the use comes first. */
  step: number;
  /** The innermost function or `local()` around it. */
  scope?: LocalScope;
  /** The outermost loop around it. */
  loop?: Span;
}

export interface Definition extends Step {
  statement: Span;
  isFunction: boolean;
  /** Whether the value is surely not a function, so that calls pass it by. */
  isData: boolean;
  isConditional: boolean;
  /** The block that must run for it to happen, where it is conditional. */
  branch?: Span;
  /** Set where the `else` branch defines it too: from `after` on, it depends only on `branch`. */
  settled?: { after: number; branch: Span | undefined };
  /** The `function(...)` of a function. */
  signature?: Span;
}

/**
 * How a name may be read other than as a variable. `possible` is an argument of a function that is
 * not known, `index` lies in `x[...]`, and `formula` is a formula of a call that is given no data.
 */
export type Mask = "possible" | "index" | "formula" | "columns" | "quoted";

export interface Use extends Step {
  isCall: boolean;
  inFunction: boolean;
  isMasked: boolean;
  mask?: Mask;
  /** The mask that counts for a local of the innermost function. */
  localMask?: Mask;
  /** The unknown functions that get it after another argument, which may be a data frame. */
  receivers?: string[];
  /** Where it is masked, the names that it is compared or calculated with: `a` for `k` in `a > k`. */
  counterparts?: string[];
  /** As `x` in `x$a <- 1`. */
  isUpdated: boolean;
  /** Whether it stands where a function is expected, as `f` in `across(columns, f)`. */
  isPassedOn: boolean;
  /** Whether a local of this name may, or may not, have been set by then. */
  mayBeLocal: boolean;
  /** The `a` of `x$a` or `x[["a"]]`. */
  member?: Named;
}

export interface LocalScope {
  span: Span;
  parent: LocalScope | undefined;
  isFunction: boolean;
  /** Parameters, then assignments. */
  definitions: Definition[];
  parameterCount: number;
  uses: Use[];
}

/** A call that brings in names. `name` is the package, the script's literal path, or the function. */
export interface Effect extends Named {
  kind: "source" | "child" | "package" | "unknown";
  step: number;
  isConditional: boolean;
}

/** A name in a place where it is not a variable, but may stand for one. */
export interface Mention extends Named {
  /**
   * `dynamic` is a computed lookup, and its name is the fixed start of what it looks up.
   * `heading` is a variable that gives its name to a column, as in `data.frame(x)`.
   */
  kind: "lookup" | "dynamic" | "column" | "heading" | "argument" | "string" | "generic" | "package";
  /** The function that is given an argument. */
  callee?: string;
}

export interface CodeNames {
  /** Assignments to the workspace. */
  definitions: Definition[];
  /** Free names only. */
  uses: Use[];
  scopes: LocalScope[];
  effects: Effect[];
  mentions: Mention[];
  syntaxErrors: SyntaxFault[];
}
