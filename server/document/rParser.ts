import fs from "node:fs";
// The package's ES module reads `import.meta`, which a CommonJS bundle lacks.
// eslint-disable-next-line @typescript-eslint/no-require-imports
import TreeSitter = require("web-tree-sitter");
import { addressLimit, describeLimit, NO_RESERVATION } from "../base/addressSpace";
import { assetPath } from "../base/assets";
import { UserError } from "../base/errors";

export type SyntaxNode = TreeSitter.Node;

let loading: Promise<void> | undefined;
let parser: TreeSitter.Parser | undefined;

/** Await this once before parsing any document. */
export function loadRParser(): Promise<void> {
  return (loading ??= load().catch(explainLimit));
}

/** An editor's own process cannot be started again with other options, as the command line is. */
function explainLimit(error: unknown): never {
  const limit = addressLimit();
  if (limit === undefined || !(error instanceof RangeError)) throw error;
  throw new UserError(
    `Selvage cannot load its R parser, since ${describeLimit(limit)}. Raise the limit, or run this program in Node 20.15 or later with ${NO_RESERVATION}`,
  );
}

async function load(): Promise<void> {
  await TreeSitter.Parser.init({
    locateFile: () => assetPath("tree-sitter", "web-tree-sitter.wasm"),
  });
  const grammar = fs.readFileSync(assetPath("tree-sitter", "tree-sitter-r.wasm"));
  const language = await TreeSitter.Language.load(grammar);
  parser = new TreeSitter.Parser().setLanguage(language);
}

/** The tree is freed when `read` returns, so no node may leave it. */
export function withRTree<Result>(code: string, read: (root: SyntaxNode) => Result): Result {
  const tree = parser?.parse(code);
  if (!tree) throw new Error("loadRParser() must finish before R code is parsed");
  try {
    return read(tree.rootNode);
  } finally {
    tree.delete();
  }
}
