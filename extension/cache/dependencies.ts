// The present value of each kind of dependency. Recording and checking both ask here.
import path from "node:path";
import type { Block, Document, Notebook } from "../../server/document/model";
import { chunksOf } from "../../server/document/parse";
import { remember } from "../../server/document/remember";
import { ABSENT, digest } from "./digest";
import { isKind, keyOf, PARAMS, parseKey, SEED, type Dependency, type Key } from "./keys";
import { RECORD_FORMAT } from "./record";
import type { Step, Surroundings } from "./step";
import { digestTarget } from "./targets";
import type { World } from "./world";

/** What R and renv read as they start. */
const STARTUP_VARIABLES = /^(R_|RENV_|LC_|LANG|TZ$|HOME$)/;

export class Dependencies {
  constructor(
    readonly surroundings: Surroundings,
    readonly world: World,
    readonly step: Step,
  ) {}

  valueOf(key: Key): Promise<string> | string {
    const dependency = parseKey(key);
    return (
      this.surroundings.outside.valueOf(dependency) ??
      this.inWorld(dependency) ??
      this.inNotebook(dependency) ??
      this.hashOf(key) ??
      ABSENT
    );
  }

  private hashOf(key: Key): string | undefined {
    return this.world.values.get(key)?.hash;
  }

  private inWorld({ kind, name }: Dependency): string | undefined {
    const { values } = this.world;
    switch (kind) {
      case "exists":
        return this.world.has(name) ? "yes" : ABSENT;
      case "aliases":
        return this.world.families.digestAliases(keyOf("var", name));
      case "random-kind":
        return String(values.get(SEED)?.randomKind);
      case "env":
        return (
          this.hashOf(keyOf("env", name)) ??
          this.hashOf(keyOf("startenv", name)) ??
          digestVariable(process.env[name])
        );
      case "startup-variables":
        return digest(
          Object.entries(process.env)
            .filter(([name]) => STARTUP_VARIABLES.test(name))
            .sort(),
        );
      case "param":
        // Once a chunk has assigned `params`, its members are no longer the front matter's.
        return values.get(PARAMS)?.writer.kind === "startup" ? undefined : "assigned";
      case "sections":
        return digest(
          [...values].flatMap(([key, { hash }]) => (isKind(key, "code") ? [key, hash] : [])),
        );
      default:
        return undefined;
    }
  }

  private inNotebook(dependency: Dependency): string | undefined {
    const { name } = dependency;
    const { notebook, settings, outside } = this.surroundings;
    const { document, project } = notebook;
    const { block, label, plainProseAbove } = this.step;
    switch (dependency.kind) {
      // A release that knows no such key finds it absent, and so leaves the record alone.
      case "format":
        return String(RECORD_FORMAT);
      case "target":
        return settings.target;
      case "pipeline":
        return digestTarget(outside.fileOf(dependency.store), name);
      case "label":
        return label;
      case "notebook-name":
        return path.basename(document.file);
      case "root":
        return digest(outside.root);
      case "numbering":
        return digest(countUnnamed(document), this.world.unnamed, plainProseAbove);
      case "prose":
        return digest(block?.lines);
      case "chunks":
        return digest(chunksOf(document).map(({ lines }) => lines));
      case "own-section":
        return this.hashOf(keyOf("code", label)) ?? ABSENT;
      case "chunk": {
        const named = chunksOf(document).filter((chunk) => chunk.label === name);
        return this.hashOf(keyOf("code", name)) ?? digest(named.map(({ lines }) => lines));
      }
      case "resolved-code":
        return digestResolved(notebook, block);
      case "node-start":
        return digest(
          process.versions.node.split(".")[0],
          project.seed,
          describeParams(document),
          settings.params,
        );
      default:
        return undefined;
    }
  }
}

const digestValue = remember((value) => digest(value));

export function digestVariable(value: string | undefined): string {
  return value === undefined ? ABSENT : digestValue(value);
}

/** The text as well as the values, since R tells `3` from `3.0`. */
export function describeParams({ text, frontMatter }: Document): unknown {
  const yaml = text
    .slice(frontMatter?.span.start, frontMatter?.span.end ?? 0)
    .replace(/\r\n?/g, "\n");
  const values = frontMatter?.params.map(({ name, value, expression }) => [
    name,
    value,
    expression,
  ]);
  return [/^params\s*:.*(\n([ \t#].*)?(?=\n))*/m.exec(yaml)?.[0], values ?? []];
}

/** The chunks that a block runs: itself, then those of its children. */
export function resolvedChunksOf(
  { chunks, document }: Notebook,
  block: Block | undefined,
): Notebook["chunks"] {
  const start = chunks.findIndex(({ chunk }) => chunk === block);
  if (start < 0) return [];
  let end = start + 1;
  while (end < chunks.length && chunks[end]?.document !== document) end++;
  return chunks.slice(start, end);
}

function digestResolved(notebook: Notebook, block: Block | undefined): string {
  return digest(
    resolvedChunksOf(notebook, block).map(({ code, children, label, chunk }) => [
      code.map(({ text }) => text),
      children.map(({ blocks }) => blocks.map(({ lines }) => lines)),
      chunk !== block && label,
    ]),
  );
}

/** knitr 1.42 also numbers a chunk whose label is in a `#|` line. */
function countUnnamed(document: Document): number[] {
  const chunks = chunksOf(document);
  const inBody = chunks.filter(
    ({ labelSpan, span, lines }) => (labelSpan?.start ?? 0) > span.start + (lines[0]?.length ?? 0),
  );
  return [chunks.filter(({ labelSpan }) => !labelSpan).length, inBody.length];
}
