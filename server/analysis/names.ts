import { remember } from "../base/remember";
import type { Span } from "../document/model";
import * as calls from "./calls";
import type { CodeNames, Definition, LocalScope, Mask, Mention, Use } from "./model";
import { bindOuterAssignment, bindUse, pairOperands, settleBranches } from "./scopes";
import { findSyntaxErrors } from "./syntax";
import { argumentsOf, child, nameOf, operatorOf, parseTree, spanOf, type Node } from "./tree";
import * as vocabulary from "./vocabulary";

export type { CodeNames, Definition, Use } from "./model";

interface Context {
  scope?: LocalScope;
  inFunction?: boolean;
  /** The innermost code that may not run, within the scope. */
  branch?: Span;
  loop?: Span;
  mask?: Mask;
  /** What `mask` would be without the calls around the innermost function. */
  localMask?: Mask;
  receivers?: string[];
  inFormula?: boolean;
}

const workspaceItself =
  /^(\.env|\.GlobalEnv|(\w+::)?(globalenv|global_env|knit_global|environment|parent\.frame)\(\))$/;

const maskStrength = [undefined, "possible", "index", "formula", "columns", "quoted"];

/** What a piece of R code defines and uses, with spans relative to it. Needs `loadRParser`. */
export const analyseCode: (code: string) => CodeNames = remember((code) => {
  const tree = parseTree(code);
  const reader = new NameReader(code);
  try {
    reader.visit(tree.root, {});
  } catch (error) {
    // Code nested deeper than the stack may define and use anything.
    if (!(error instanceof RangeError)) throw error;
    reader.giveUp(tree.root);
  }
  return { ...reader.finish(), syntaxErrors: findSyntaxErrors(tree, code) };
});

function masked(context: Context, mask: Mask | undefined): Context {
  if (!mask) return context;
  const stronger = (other: Mask | undefined): Mask | undefined =>
    maskStrength.indexOf(mask) > maskStrength.indexOf(other) ? mask : other;
  return { ...context, mask: stronger(context.mask), localMask: stronger(context.localMask) };
}

/** For code that escapes the calls around it, as `!!x` does. */
function unmasked(context: Context): Context {
  return { ...context, mask: "possible", localMask: undefined, receivers: undefined };
}

/** Walks code in the order in which R evaluates it. */
class NameReader {
  private readonly names: CodeNames = {
    definitions: [],
    uses: [],
    scopes: [],
    effects: [],
    mentions: [],
    syntaxErrors: [],
  };
  // Bound at the end, since a function sees locals that are set after it is made.
  private readonly uses: Use[] = [];
  private readonly outerAssignments: Definition[] = [];
  private step = 0;

  constructor(private readonly code: string) {}

  finish(): CodeNames {
    for (const use of this.uses) bindUse(use, this.names);
    for (const definition of this.outerAssignments) bindOuterAssignment(definition, this.names);
    return this.names;
  }

  giveUp(root: Node): void {
    const span = spanOf(root);
    this.names.effects.push({ kind: "unknown", name: "", span, step: 0, isConditional: true });
    this.names.mentions.push({ kind: "dynamic", name: "", span });
  }

  visit(node: Node | undefined, context: Context): void {
    switch (node?.type) {
      case undefined:
        return;
      case "identifier":
        return this.use(node, context);
      case "string":
        return this.mention("string", node);
      case "namespace_operator":
        return this.mention("package", child(node, "lhs"));
      case "function_definition":
        return this.visitFunction(node, context);
      case "call":
        return this.visitCall(node, context, false);
      case "extract_operator":
      case "subset":
      case "subset2":
        return this.visitPart(node, context, false);
      case "binary_operator":
      case "unary_operator":
        return this.visitOperator(node, context);
      case "if_statement":
        return this.visitIf(node, context);
      case "for_statement":
      case "while_statement":
      case "repeat_statement":
        return this.visitLoop(node, context);
      case "argument":
        return this.visit(child(node, "value"), context);
      default:
        for (const inner of node!.children) this.visit(inner, context);
    }
  }

  private visitIf(node: Node, context: Context): void {
    const [consequence, alternative] = [child(node, "consequence"), child(node, "alternative")];
    const { definitions } = context.scope ?? this.names;
    this.visit(child(node, "condition"), context);
    const first = definitions.length;
    this.visitBranch(consequence, context);
    this.visitBranch(alternative, context);
    if (!consequence || !alternative) return;
    settleBranches(definitions.slice(first), [consequence, alternative], context.branch);
  }

  private visitBranch(node: Node | undefined, context: Context): void {
    if (node) this.visit(node, { ...context, branch: spanOf(node) });
  }

  private visitLoop(node: Node, context: Context): void {
    const sequence = child(node, "sequence");
    this.visit(sequence, context);
    const header = { start: node.start, end: child(node, "close")?.end ?? node.end };
    const inner = { ...context, loop: context.loop ?? spanOf(node) };
    this.define(child(node, "variable"), header, undefined, inner);
    this.visit(child(node, "condition"), inner);
    this.visitBranch(child(node, "body"), inner);
  }

  private openScope(node: Node, context: Context, isFunction: boolean): Context {
    const scope = {
      span: spanOf(node),
      parent: context.scope,
      isFunction,
      definitions: [],
      parameterCount: 0,
      uses: [],
    };
    this.names.scopes.push(scope);
    const { inFunction, mask, receivers } = context;
    const localMask = isFunction ? undefined : context.localMask;
    return { scope, inFunction: isFunction || inFunction, mask, localMask, receivers };
  }

  private visitFunction(node: Node, context: Context): void {
    const inner = this.openScope(node, context, true);
    const parameters = child(node, "parameters")?.children ?? [];
    for (const parameter of parameters) {
      this.define(child(parameter, "name"), parameter, undefined, inner);
    }
    inner.scope!.parameterCount = inner.scope!.definitions.length;
    this.visit(child(node, "body"), inner);
    // A default is evaluated late, and may use what the body has set.
    for (const parameter of parameters) this.visit(child(parameter, "default"), inner);
  }

  private visitOperator(node: Node, context: Context, formulaMask: Mask = "columns"): void {
    const [left, right] = [child(node, "lhs"), child(node, "rhs")];
    const token = child(node, "operator");
    const operator = token ? this.code.slice(token.start, token.end) : "";
    if (/^(<?<-|=)$/.test(operator)) return this.assign(left, right, node, context, operator);
    if (/^->>?$/.test(operator)) return this.assign(right, left, node, context, operator);
    if (operator === "?") return;
    if (operator === "!" && operatorOf(right) === "!" && context.mask) {
      return this.visit(child(right, "rhs"), unmasked(context));
    }
    if (operator === "~") context = { ...masked(context, formulaMask), inFormula: true };
    if (operator === ":=") context = masked(context, "columns");
    const firstUse = this.uses.length;
    if (operator === "%<>%") this.visitTarget(left, context);
    else this.visit(left, context);
    const firstOnRight = this.uses.length;
    if (token && operator.startsWith("%")) this.use(token, context, { isCall: true }, operator);
    if (/^%(<-|->|<~|=)%$/.test(operator)) this.addEffect("unknown", "", node, context);
    if (operator === "%$%") context = masked(context, "columns");
    if (/^%do(par)?%$/.test(operator)) context = masked(context, "possible");
    const isPipe = /^(\|>|%.*>%)$/.test(operator);
    if (isPipe && right?.type === "call") this.visitCall(right, context, true);
    else if (isPipe && right?.type === "identifier") this.use(right, context, { isCall: true });
    else if (operator === "&&" || operator === "||") this.visitBranch(right, context);
    else this.visit(right, context);
    if (context.mask && !context.inFormula && vocabulary.valueOperators.has(operator))
      pairOperands(this.uses.slice(firstUse, firstOnRight), this.uses.slice(firstOnRight));
  }

  private assign(
    target: Node | undefined,
    value: Node | undefined,
    statement: Node,
    context: Context,
    operator: string,
  ): void {
    this.visit(value, context);
    // The grammar reads `a = b <- 1` as `(a = b) <- 1`.
    const isChain = operatorOf(target) === "=";
    for (const one of isChain ? [child(target, "rhs"), child(target, "lhs")] : [target]) {
      if (nameOf(one, this.code) === undefined) this.visitTarget(one, context);
      else this.define(one, statement, value, context, operator.length === 3);
    }
  }

  private visitTarget(node: Node | undefined, context: Context): void {
    if (node?.type === "identifier") return this.use(node, context, { isUpdated: true });
    if (node && /^(extract_operator|subset2?)$/.test(node.type)) {
      return this.visitPart(node, context, true);
    }
    if (node?.type !== "call") return this.visit(node, context);
    const callee = child(node, "function");
    const setter = nameOf(callee, this.code);
    if (setter) this.mention("lookup", callee, `${setter}<-`);
    const [first, ...rest] = argumentsOf(node);
    this.visitTarget(child(first, "value"), context);
    for (const argument of rest) this.visit(argument, context);
  }

  private visitPart(node: Node, context: Context, isUpdated: boolean): void {
    const whole = child(node, "lhs") ?? child(node, "function");
    const indices = argumentsOf(node);
    const index = node.type === "subset2" ? child(indices[0], "value") : undefined;
    const key = child(node, "rhs") ?? (index?.type === "string" ? index : undefined);
    const name = nameOf(key, this.code);
    const member = key && name !== undefined ? { name, span: spanOf(key) } : undefined;
    const owner = whole && this.code.slice(whole.start, Math.min(whole.end, whole.start + 30));
    this.mention(workspaceItself.test(owner ?? "") ? "lookup" : "column", key);
    if (whole?.type === "identifier") {
      // What has named parts is hardly ever a column.
      const [mask, localMask] = [context.mask, context.localMask].map((one) =>
        member && one === "columns" ? "possible" : one,
      );
      this.use(whole, { ...context, mask, localMask }, { isUpdated, member });
    } else if (isUpdated) this.visitTarget(whole, context);
    else this.visit(whole, context);
    const inner = node.type === "subset" ? masked(context, "index") : context;
    for (const argument of indices) this.visit(argument, inner);
  }

  private visitCall(node: Node, context: Context, isPiped: boolean): void {
    const call = calls.readCall(node, this.code, isPiped);
    const callee = child(node, "function");
    if (callee?.type === "identifier") this.use(callee, context, { isCall: true });
    else this.visit(callee, context);
    if (calls.isPlainAssign(call)) {
      const [target, value] = call.arguments;
      return this.assign(target!.value, value!.value, node, context, "<-");
    }
    for (const mention of calls.mentionsOf(call, this.code)) this.names.mentions.push(mention);
    for (const index of call.arguments.keys()) this.visitArgument(call, index, context);
    const effect = calls.effectOf(call, this.code);
    if (effect) this.addEffect(effect.kind, effect.name, node, context);
  }

  private visitArgument(call: calls.Call, index: number, context: Context): void {
    const { name, value } = call.arguments[index]!;
    if (!value) return;
    if (value.type === "identifier") {
      const isComputed = call.arguments.some((argument) => argument.name === "character.only");
      if (vocabulary.topicCalls.has(call.name) && !name && !isComputed) return;
      // As in `lapply(files, source)`.
      const passed = nameOf(value, this.code)!;
      if (/^(sys\.)?source$/.test(passed)) this.addEffect("source", "", call.node, context);
      if (/^(library|require|load)$/.test(passed))
        this.addEffect("unknown", passed, value, context);
      if (passed === "get" && index > 0) this.mention("dynamic", value, "");
    }
    const mask = calls.maskOfArgument(call, index);
    // tidyselect evaluates these among variables alone.
    let inner = /^(all|any)_of$/.test(call.name) ? unmasked(context) : masked(context, mask);
    if (mask === "possible" && (index > 0 || call.isPiped)) {
      inner = { ...inner, receivers: [...(inner.receivers ?? []), call.name] };
    }
    if (vocabulary.scopingCalls.has(call.name) || mask === "quoted") {
      inner = this.openScope(value, inner, false);
    } else if (!vocabulary.transparentCalls.has(call.name)) {
      inner = { ...inner, branch: spanOf(value) };
    }
    const firstUse = this.uses.length;
    if (value.type === "identifier")
      this.use(value, inner, { isPassedOn: calls.takesFunction(call, index) });
    else if (operatorOf(value) !== "~") this.visit(value, inner);
    else if (/^(i?map|pmap|i?walk)2?(_|$)/.test(call.name)) {
      this.visitOperator(value, this.openScope(value, inner, true), "possible");
    } else this.visitOperator(value, inner, calls.suppliesData(call) ? "columns" : "formula");
    if (!vocabulary.tableBuilders.has(call.name)) return;
    const columns = call.arguments.slice(0, index).map((argument) => argument.name);
    for (const use of this.uses.slice(firstUse)) {
      if (columns.includes(use.name)) use.mask = use.localMask = "columns";
    }
  }

  private addEffect(
    kind: CodeNames["effects"][number]["kind"],
    name: string,
    node: Node,
    { branch, scope }: Context,
  ): void {
    const isConditional = !!(branch ?? scope);
    this.names.effects.push({ kind, name, span: spanOf(node), step: this.step++, isConditional });
  }

  private mention(
    kind: Mention["kind"],
    node: Node | undefined,
    name = nameOf(node, this.code),
  ): void {
    if (node && name !== undefined) this.names.mentions.push({ kind, name, span: spanOf(node) });
  }

  private use(
    node: Node,
    { scope, loop, mask, localMask, receivers, inFunction = false }: Context,
    { isCall = false, isUpdated = false, isPassedOn = false, member }: Partial<Use> = {},
    name = nameOf(node, this.code),
  ): void {
    if (!name) return;
    this.uses.push({
      name,
      span: spanOf(node),
      step: this.step++,
      scope,
      loop,
      mask,
      localMask,
      receivers,
      isMasked: !!mask,
      inFunction,
      isCall,
      isUpdated,
      isPassedOn,
      mayBeLocal: false,
      member,
    });
  }

  private define(
    node: Node | undefined,
    statement: Span,
    value: Node | undefined,
    { scope, loop, branch, inFunction }: Context,
    isOuter = false,
  ): void {
    const name = nameOf(node, this.code);
    if (!node || !name) return;
    const parameters = child(value, "parameters");
    const definition: Definition = {
      name,
      span: spanOf(node),
      step: this.step++,
      statement: spanOf(statement),
      scope,
      loop,
      branch,
      isFunction: !!parameters,
      isData: calls.givesData(value, this.code),
      isConditional: !!branch || (isOuter && !!inFunction),
      signature: value && parameters && { start: value.start, end: parameters.end },
    };
    if (isOuter) this.outerAssignments.push(definition);
    else (scope ?? this.names).definitions.push(definition);
  }
}
