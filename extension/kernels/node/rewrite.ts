// A chunk runs as an async function, so that it can await, and its top-level declarations become
// assignments to globals, so that they last and can be made again. No rewrite moves a line.
import * as acorn from "acorn";
import * as walk from "acorn-walk";

/** The names under which rewritten code calls the kernel. */
export const hooks = {
  import: "__selvageImport",
  await: "__selvageAwait",
  iterate: "__selvageIterate",
  line: "__selvageLine",
};

export interface RewrittenChunk {
  /** The globals that the chunk declares. */
  names: string[];
  /** A script of the function declarations alone, which are hoisted by running it first. */
  functions: string;
  /** An async function of the rest. It takes the line hook, and returns the last expression. */
  body: string;
}

export class ChunkSyntaxError extends SyntaxError {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

interface Edit {
  start: number;
  end: number;
  text: string;
}

type TopLevel = acorn.Program["body"][number];

// The fallback keeps a function working when its text is sent to a worker or a browser.
const optional = (hook: string): string => ` (globalThis.${hook} ?? ((value) => value))`;
const guardedAwait = `await${optional(hooks.await)}(`;

export function rewriteChunk(code: string): RewrittenChunk {
  const statements = parse(code).body;
  const strict = statements.some((node) => "directive" in node && node.directive === "use strict");
  const prologue = strict ? '"use strict";' : "";
  const last = statements.filter((node) => node.type !== "EmptyStatement").at(-1);
  const names: string[] = [];
  let functions = prologue;
  let body = "";
  let position = 0;
  for (const statement of statements) {
    const gap = lineBreaks(code.slice(position, statement.start));
    const text = rewriteStatement(code, statement, statement === last, names);
    const hoisted = statement.type === "FunctionDeclaration";
    functions += gap + (hoisted ? text : lineBreaks(text));
    body += gap + (hoisted ? lineBreaks(text) : `;${hooks.line}(${lineOf(statement)});${text}`);
    position = statement.end;
  }
  return { names, functions, body: `(async (${hooks.line}) => {${prologue}${body}})` };
}

function parse(code: string): acorn.Program {
  try {
    return acorn.parse(code, {
      ecmaVersion: "latest",
      locations: true,
      preserveParens: true,
      allowAwaitOutsideFunction: true,
      allowImportExportEverywhere: true,
    });
  } catch (error) {
    const { message, loc } = error as SyntaxError & { loc?: acorn.Position };
    throw new ChunkSyntaxError(message.replace(/ \(\d+:\d+\)$/, ""), loc?.line ?? 1);
  }
}

/** Adds the globals that the statement declares to `names`. */
function rewriteStatement(code: string, node: TopLevel, isLast: boolean, names: string[]): string {
  const source = code.slice(node.start, node.end);
  if (node.type.startsWith("Export")) {
    const message = "A chunk needs no export: later chunks see all that it declares";
    throw new ChunkSyntaxError(message, lineOf(node));
  }
  if (node.type === "ImportDeclaration") return rewriteImport(node, names) + lineBreaks(source);

  const text = applyEdits(code, node, findEdits(node, names));
  if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") {
    names.push(node.id.name);
    return node.type === "ClassDeclaration" ? `${node.id.name} = ${text};` : text;
  }
  return isLast && node.type === "ExpressionStatement" ? `return ${text}` : text;
}

/** Inner nodes are visited first, so edits that close at one place come in the right order. */
function findEdits(statement: TopLevel, names: string[]): Edit[] {
  const edits: Edit[] = [];
  const replace = (start: number, length: number, text: string): void =>
    void edits.push({ start, end: start + length, text });

  walk.ancestor(statement, {
    ImportExpression: (node) => replace(node.start, "import".length, hooks.import),
    AwaitExpression(node) {
      replace(node.start, "await".length, guardedAwait);
      replace(node.end, 0, ")");
    },
    ForOfStatement(node) {
      if (!node.await) return;
      replace(node.right.start, 0, `${optional(hooks.iterate)}(`);
      replace(node.right.end, 0, ")");
    },
    VariableDeclaration(node, _state, ancestors) {
      const isGlobal =
        node.kind === "var"
          ? !ancestors.some(({ type }) => /Function|StaticBlock/.test(type))
          : node === statement && (node.kind === "let" || node.kind === "const");
      if (!isGlobal) return;
      for (const { id, init, end } of node.declarations) {
        names.push(...boundNames(id));
        if (!init && node.kind === "let") replace(end, 0, " = undefined");
      }
      const parent = ancestors.at(-2) as { init?: acorn.Node; left?: acorn.Node } | undefined;
      const inLoopHead = parent?.init === node || parent?.left === node;
      replace(node.start, node.kind.length, inLoopHead ? "" : "void (");
      if (inLoopHead) return;
      const end = node.declarations.at(-1)?.end ?? node.end;
      replace(end, 0, end === node.end ? ");" : ")");
    },
  });
  return edits;
}

function rewriteImport(node: acorn.ImportDeclaration, names: string[]): string {
  const nameOf = (name: acorn.Identifier | acorn.Literal): string =>
    name.type === "Identifier" ? name.name : String(name.value);
  const wanted: string[] = [];
  const properties: string[] = [];
  let namespace = "";
  for (const specifier of node.specifiers) {
    names.push(specifier.local.name);
    if (specifier.type === "ImportNamespaceSpecifier") {
      namespace = `${specifier.local.name} = `;
      continue;
    }
    const name = specifier.type === "ImportSpecifier" ? nameOf(specifier.imported) : "default";
    wanted.push(name);
    properties.push(`${JSON.stringify(name)}: ${specifier.local.name}`);
  }
  const attributes = node.attributes.map(({ key, value }) => [nameOf(key), value.value]);
  const values = [node.source.value, { with: Object.fromEntries(attributes) }, wanted];
  const call = `${hooks.import}(...${JSON.stringify(values)})`;
  return `({${properties.join(", ")}} = ${namespace}${guardedAwait}${call}));`;
}

function boundNames(pattern: acorn.Pattern | acorn.AssignmentProperty | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap(boundNames);
    case "ArrayPattern":
      return pattern.elements.flatMap(boundNames);
    case "Property":
      return boundNames(pattern.value);
    case "AssignmentPattern":
      return boundNames(pattern.left);
    case "RestElement":
      return boundNames(pattern.argument);
    default:
      return [];
  }
}

function applyEdits(code: string, node: acorn.Node, edits: Edit[]): string {
  let result = "";
  let position = node.start;
  for (const { start, end, text } of edits.sort((a, b) => a.start - b.start || a.end - b.end)) {
    result += code.slice(position, start) + text;
    position = end;
  }
  return result + code.slice(position, node.end);
}

function lineBreaks(text: string): string {
  return "\n".repeat(text.match(/\r\n?|\n/g)?.length ?? 0);
}

function lineOf(node: acorn.Node): number {
  return node.loc?.start.line ?? 1;
}
