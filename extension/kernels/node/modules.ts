import fs from "node:fs";
import { createRequire, Module } from "node:module";
import path from "node:path";

type Namespace = Record<string, unknown>;
type Import = (specifier: string, options?: unknown) => Promise<Namespace>;

/** Loads modules as a script in the knit directory would. */
export class Modules {
  readonly require: NodeJS.Require;
  private readonly nativeImport: Import;
  private readonly versions = new Map<string, number | undefined>();

  constructor(directory: string) {
    const file = path.join(directory, "[notebook].cjs");
    this.require = createRequire(file);
    // `vm` offers `import()` without a flag only from Node 20.12, later than some editors have.
    const loader = new Module(file) as Module & { _compile(code: string, file: string): void };
    loader._compile("module.exports = (specifier, options) => import(specifier, options)", file);
    this.nativeImport = loader.exports as Import;
  }

  /** `names` are those that an import statement asks for. */
  import = async (specifier: string, options?: unknown, names: string[] = []): Promise<unknown> => {
    const namespace = await this.nativeImport(specifier, options);
    const missing = names.find((name) => !(name in namespace));
    if (missing) throw new SyntaxError(`"${specifier}" has no export named "${missing}"`);
    return namespace;
  };

  /** Notes when each of the user's own required files was last changed. */
  remember(): void {
    for (const file of Object.keys(this.require.cache)) {
      const own = file !== __filename && !file.split(path.sep).includes("node_modules");
      if (own && !this.versions.has(file)) this.versions.set(file, modified(file));
    }
  }

  /** Makes `require` read the user's files again if one has changed, as a fresh run would. */
  forgetIfEdited(): void {
    if ([...this.versions].every(([file, version]) => modified(file) === version)) return;
    for (const file of this.versions.keys()) delete this.require.cache[file];
    this.versions.clear();
  }
}

function modified(file: string): number | undefined {
  return fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;
}
