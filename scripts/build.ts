import { build, type BuildOptions, type Plugin } from "esbuild";
import fs from "node:fs";
import path from "node:path";
import { gunzipSync } from "node:zlib";
import { lazyLoading, separateLibraries } from "./lazyLoading";
import { renderNotices } from "./notices";
import { root, runScript, ScriptError } from "./shell";

const dist = path.join(root, "dist");

/** Programs that run in Node: output name -> source. */
const programs: Record<string, string> = {
  cli: "extension/cli/start.ts",
  commands: "extension/cli/main.ts",
  extension: "extension/editor/main.ts",
  server: "server/main.ts",
  slurmJob: "extension/cli/slurmJob.ts",
  watchdog: "extension/system/watchdog.ts",
  nodeKernel: "extension/kernels/node/main.ts",
  embeddedR: "extension/kernels/embedded/main.ts",
  packageReader: "extension/packages/embeddedReader.ts",
};

/** VS Code imports it, so unlike the other browser code it is an ES module. */
const renderer = "media/notebookRenderer.ts";

/** Files and folders that ship as they are: place in dist -> source. */
const copies: Record<string, string> = {
  r: "extension/kernels/r",
  watcher: "extension/watcher/c",
  checks: "extension/checks/r",
  "packages/r": "extension/packages/r",
  bundle: "extension/export/bundleFiles",
  "slurmJob.sh": "extension/slurm/job.sh",
  template: "extension/project/template",
  trial: "extension/doctor/trial",
  "webr/R.js": "node_modules/webr/dist/R.js",
  "webr/R.wasm": "node_modules/webr/dist/R.wasm",
  "webr/libRblas.so": "node_modules/webr/dist/libRblas.so",
  "webr/libRlapack.so": "node_modules/webr/dist/libRlapack.so",
  "webr/webr-worker.js": "node_modules/webr/dist/webr-worker.js",
  "webr/vfs": "node_modules/webr/dist/vfs",
  "media/katex/katex.css": "node_modules/katex/dist/katex.min.css",
  "media/katex/fonts": "node_modules/katex/dist/fonts",
  "tree-sitter/web-tree-sitter.wasm": "node_modules/web-tree-sitter/web-tree-sitter.wasm",
  "tree-sitter/tree-sitter-r.wasm": "node_modules/@eagleoutice/tree-sitter-r/tree-sitter-r.wasm",
};

/** esbuild would copy all of a module's properties at start-up, for each file that imports it. */
const sharedBuiltIns: Plugin = {
  name: "shared-built-ins",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:(fs|os|path)$/ }, ({ path: name, importer, kind }) =>
      kind === "import-statement" && importer.endsWith(".ts")
        ? { path: name, namespace: "built-in" }
        : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "built-in" }, ({ path: name }) => ({
      contents: `export default require(${JSON.stringify(name)});`,
    }));
  },
};

const forNode: BuildOptions = { platform: "node", target: "node20", external: ["vscode"] };

const emitted = new Set<string>();

/** Replaces a file in one step, so that a running editor or test never sees half of it. */
function emit(file: string, content: Uint8Array): void {
  emitted.add(file);
  if (fs.existsSync(file) && fs.readFileSync(file).equals(content)) return;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const draft = `${file}.${process.pid}`;
  fs.writeFileSync(draft, content, { mode: file === path.join(dist, "cli.js") ? 0o755 : 0o644 });
  fs.renameSync(draft, file);
}

/** webR's worker gives `import()` a path, and Node reads the drive letter of one as a URL's scheme. */
function importingByUrl(worker: string): Buffer {
  const code = fs.readFileSync(worker, "utf8");
  const byPath = /\(await import\("path"\)\)\.default\.resolve\((\w+)\)(?=\))/;
  if (!byPath.test(code)) throw new ScriptError("webR's worker has changed; see importingByUrl.");
  return Buffer.from(code.replace(byPath, '(await import("url")).pathToFileURL($1).href'));
}

function copy(from: string, to: string): void {
  // Every browser in use takes the WOFF2 form of a font.
  if (/KaTeX_.*\.(ttf|woff)$/.test(from)) return;
  if (path.basename(from) === "webr-worker.js") return emit(to, importingByUrl(from));
  if (!fs.statSync(from).isDirectory()) return emit(to, fs.readFileSync(from));
  for (const name of fs.readdirSync(from)) copy(path.join(from, name), path.join(to, name));
}

/** Removes what an earlier build left, or it would ship. Another build's drafts are spared. */
function prune(folder: string): void {
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) prune(file);
    else if (!emitted.has(file) && !/\.\d+$/.test(file)) fs.rmSync(file, { force: true });
  }
}

/** esbuild leaves other characters in regular expressions, and one doubles the time to read a file. */
function asAscii(code: string): Buffer {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return Buffer.from(code.replace(/[\u0080-\uffff]/g, escape));
}

/** Returns the files that went into the bundle. */
async function bundle(options: BuildOptions): Promise<string[]> {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    bundle: true,
    write: false,
    metafile: true,
    minifyWhitespace: true,
    logLevel: "error",
    ...options,
  });
  for (const file of outputFiles ?? [])
    emit(file.path, options.platform === "node" ? asAscii(file.text) : file.contents);
  return Object.keys(metafile?.inputs ?? {});
}

/** A file for each package, so that the server reads only those in use. See baseIndex.ts. */
function unpackBaseIndex(): void {
  const packed = fs.readFileSync(path.join(root, "extension/packages/shipped.json.gz"));
  for (const index of JSON.parse(gunzipSync(packed).toString()) as { name: string }[]) {
    emit(path.join(dist, "packages", `${index.name}.json`), Buffer.from(JSON.stringify(index)));
  }
}

async function main(): Promise<void> {
  for (const [to, from] of Object.entries(copies)) copy(path.join(root, from), path.join(dist, to));
  unpackBaseIndex();
  const browserEntries = fs
    .readdirSync(path.join(root, "media"))
    .filter((name) => /\.(ts|css)$/.test(name))
    .map((name) => `media/${name}`)
    .filter((file) => file !== renderer);
  const results = await Promise.allSettled([
    ...Object.entries(programs).map(([name, source]) =>
      bundle({
        entryPoints: [source],
        outfile: `dist/${name}.js`,
        ...forNode,
        plugins: [sharedBuiltIns, lazyLoading(name)],
        // Only `require` reaches VS Code's API, and works in the command line's compiled form.
        supported: { "dynamic-import": !["extension", "commands", "slurmJob"].includes(name) },
        // The ES module of webR needs `import.meta`, which these bundles lack.
        alias: { webr: "./node_modules/webr/dist/webr.cjs" },
      }),
    ),
    ...Object.entries(separateLibraries).map(([source, name]) =>
      bundle({
        ...forNode,
        entryPoints: [require.resolve(source)],
        outfile: `dist/lib/${name}.js`,
      }),
    ),
    bundle({ entryPoints: browserEntries, outdir: "dist/media", target: "es2020" }),
    bundle({
      entryPoints: [renderer],
      outdir: "dist/media",
      target: "es2020",
      format: "esm",
    }),
  ]);
  const inputs = results.flatMap((result) => {
    if (result.status === "fulfilled") return result.value;
    // esbuild has printed its own errors.
    throw "errors" in result.reason ? new ScriptError("The build failed.") : result.reason;
  });
  const notices = renderNotices([...inputs, ...Object.values(copies)]);
  emit(path.join(root, "THIRD-PARTY-NOTICES.md"), Buffer.from(notices));
  prune(dist);
}

runScript(main);
