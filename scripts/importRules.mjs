// An ESLint rule for the boundaries between folders. It resolves each import to a path, so it
// also sees through `../a/../b`, re-exports, import() and require().
import { isBuiltin } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = path.resolve(path.dirname(fileURLToPath(import.meta.url)), "..");

function isIn(file, ...folders) {
  return folders.some((folder) => file === folder || file?.startsWith(`${folder}/`));
}

/** A folder imports only from those above it here. `server` stands for the files at its top. */
export const layers = [
  "server/base",
  "server/document",
  "server/analysis",
  "server/workspace",
  "server/packages",
  "server/features",
  "server",
  "extension/system",
  "extension/watcher",
  "extension/git",
  "extension/markdown",
  "extension/kernels",
  "extension/packages",
  "extension/project",
  "extension/cache",
  "extension/run",
  "extension/provenance",
  "extension/checks",
  "extension/page",
  "extension/build",
  "extension/slurm",
  "extension/export",
  "extension/publish",
  "extension/compare",
  "extension/cells",
  "extension/console",
  "extension/debug",
  "extension/doctor",
  "extension/cli",
  "extension/editor",
];

/** -1 for a file in no layer. */
function rankOf(file) {
  return layers.findIndex((layer) => isIn(file, layer));
}

const cacheEntries = /^extension\/cache(\/(index|keys|hazards|record))?$/;

/** `from` and `to` are paths in the project; an import of a package has `name` in place of `to`. */
const boundaries = {
  vscode: {
    message: "Only extension/editor and test/editor/inHost may import the editor's API.",
    forbids: ({ from, name }) =>
      isIn(name, "vscode", "vscode-languageclient") &&
      !isIn(from, "extension/editor", "test/editor/inHost"),
  },
  layers: {
    message: "A folder imports only from those above it in `layers`, in scripts/importRules.mjs.",
    forbids: ({ from, to }) =>
      isIn(from, "server", "extension") &&
      isIn(to, "server", "extension") &&
      (rankOf(from) < rankOf(to) || rankOf(to) < 0),
  },
  cache: {
    message: "Use the cache through its index.ts, keys.ts, hazards.ts and record.ts.",
    forbids: ({ from, to }) =>
      isIn(from, "extension") &&
      !isIn(from, "extension/cache") &&
      isIn(to, "extension/cache") &&
      !cacheEntries.test(to),
  },
  git: {
    message: "Only extension/git starts git.",
    forbids: ({ from, to }) =>
      isIn(from, "server", "extension") &&
      !isIn(from, "extension/git") &&
      to === "extension/git/gitProcess",
  },
  extensionToServer: {
    message: "Of server/, extension/ imports only base, document and analysis.",
    forbids: ({ from, to }) =>
      isIn(from, "extension") &&
      isIn(to, "server") &&
      !isIn(to, "server/base", "server/document", "server/analysis"),
  },
  editor: {
    message: "Nothing imports extension/editor, but for its tests and the types of its webviews.",
    forbids: ({ from, to, isTypeOnly }) =>
      isIn(to, "extension/editor") &&
      !isIn(from, "server", "extension", "test/editor") &&
      !(isIn(from, "media") && isTypeOnly),
  },
  serverRunsNothing: {
    message: "server/ never runs code, so that opening a notebook is safe.",
    forbids: ({ from, name }) =>
      isIn(from, "server") && isIn(name, "child_process", "vm", "worker_threads"),
  },
  media: {
    message: "media/ runs in a browser: from other folders and Node it takes only `import type`.",
    forbids: ({ from, to, name, isTypeOnly }) =>
      isIn(from, "media") && !isTypeOnly && (name ? isBuiltin(name) : !isIn(to, "media")),
  },
};

function inProject(file) {
  return path.relative(root, file).split(path.sep).join("/");
}

export const importRules = {
  meta: {
    type: "problem",
    messages: Object.fromEntries(
      Object.entries(boundaries).map(([id, { message }]) => [id, message]),
    ),
  },
  create(context) {
    const from = inProject(context.filename);
    function check(node, isTypeOnly = false) {
      const specifier = node?.value ?? node?.quasis?.[0].value.cooked;
      if (typeof specifier !== "string") return;
      const target = specifier.startsWith(".")
        ? { to: inProject(path.resolve(path.dirname(context.filename), specifier)) }
        : { name: specifier.replace(/^node:/, "") };
      for (const [messageId, { forbids }] of Object.entries(boundaries)) {
        if (forbids({ from, isTypeOnly, ...target })) context.report({ node, messageId });
      }
    }
    return {
      ImportDeclaration: (node) => check(node.source, node.importKind === "type"),
      ExportAllDeclaration: (node) => check(node.source, node.exportKind === "type"),
      ExportNamedDeclaration: (node) => check(node.source, node.exportKind === "type"),
      ImportExpression: (node) => check(node.source),
      TSImportType: (node) => check(node.source, true),
      TSExternalModuleReference: (node) => check(node.expression),
      "CallExpression[callee.name='require']": (node) => check(node.arguments[0]),
    };
  },
};
