// What the programs load only when they first use it. Start-up grows with the size of a bundle.
import type { Plugin } from "esbuild";
import path from "node:path";

/** Module -> its name in dist/lib. Most commands need none of these. */
const rarelyUsed: Record<string, string> = {
  katex: "katex",
  "bibtex-parse": "bibtex",
  fflate: "zip",
  diff: "diff",
};

/** The editor activates for any R file, and needs none of these for that. */
const usedAfterActivation: Record<string, string> = {
  "vscode-languageclient/node": "editor/languageClient",
  "@dagrejs/dagre": "editor/dagre",
  "markdown-it": "editor/markdown",
  "web-tree-sitter": "editor/treeSitter",
  yaml: "editor/yaml",
};

export const separateLibraries = { ...rarelyUsed, ...usedAfterActivation };

/** Node's modules that take a while to load, and VS Code's, which is large. */
const provided = /^(vscode|(node:)?(child_process|net|fs\/promises|readline\/promises))$/;

const helper = path.join(__dirname, "onFirstUse.ts");

export function lazyLoading(program: string): Plugin {
  const libraries = program === "extension" ? separateLibraries : rarelyUsed;
  return {
    name: "lazy-loading",
    setup(bundler) {
      bundler.onResolve({ filter: /^(\.\/lib\/|[@a-z])/ }, ({ path: name, namespace }) => {
        if (namespace === "stand-in") return { path: name, external: true };
        if (libraries[name]) return { path: `./lib/${libraries[name]}.js`, namespace: "stand-in" };
        return provided.test(name) ? { path: name, namespace: "stand-in" } : undefined;
      });
      bundler.onLoad({ filter: /./, namespace: "stand-in" }, ({ path: name }) => {
        const [wrapper, wrapped] = [helper, name].map((each) => `require(${JSON.stringify(each)})`);
        const contents = `module.exports = ${wrapper}.onFirstUse(() => ${wrapped});`;
        return { contents, resolveDir: __dirname };
      });
    },
  };
}
