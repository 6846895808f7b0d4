// The present value of each kind of dependency. Recording and checking both ask here.
import path from "node:path";
import { remember } from "../../server/base/remember";
import { resolvedChunksOf } from "../../server/document/blockChunks";
import type { Block, Document, Notebook } from "../../server/document/model";
import { describeParams } from "../../server/document/paramsText";
import { chunksOf } from "../../server/document/parse";
import { frontMatterLines } from "../kernels/formats/namedFormats";
import { ABSENT, digest } from "../system/digest";
import { thisMachine } from "../system/machine";
import { watcherMode } from "../watcher/library";
import { aspectKey } from "./formatFacts";
import { digestCores } from "./hostKeys";
import { isKind, keyOf, PARAMS, parseKey, SEED, type Dependency, type Key } from "./keys";
import { withoutPlaces } from "./origin";
import { RECORD_FORMAT } from "./record";
import type { StateHashes } from "./stateHashes";
import type { RunContext, Step } from "./step";
import { digestTarget } from "./targets";

/** What R and renv read as they start. */
const STARTUP_VARIABLES = /^(R_|RENV_|LC_|LANG|TZ$|HOME$)/;

export class Dependencies {
  constructor(
    readonly context: RunContext,
    readonly state: StateHashes,
    readonly step: Step,
  ) {}

  valueOf(key: Key): Promise<string> | string {
    const dependency = parseKey(key);
    if (dependency.kind === "program") return this.digestProgram(dependency.name);
    return (
      this.context.disk.valueOf(dependency) ??
      this.inState(dependency) ??
      this.inNotebook(dependency) ??
      this.hashOf(key) ??
      ABSENT
    );
  }

  /** The PATH itself differs between an editor and a terminal, so it counts only where R changed it. */
  private async digestProgram(name: string): Promise<string> {
    const changed = [keyOf("env", "PATH"), keyOf("startenv", "PATH")].map((key) =>
      this.hashOf(key),
    );
    return digest(changed, await this.context.disk.digestProgram(name));
  }

  private hashOf(key: Key): string | undefined {
    return this.state.values.get(key)?.hash;
  }

  private inState({ kind, name }: Dependency): string | undefined {
    const { values } = this.state;
    switch (kind) {
      case "exists":
        return this.state.has(name) ? "yes" : ABSENT;
      case "provider":
        return this.state.providerOf(name) ?? ABSENT;
      case "aliases":
        return this.state.families.digestAliases(keyOf("var", name));
      case "random-kind":
        return String(values.get(SEED)?.randomKind);
      case "env":
        return (
          this.hashOf(keyOf("env", name)) ??
          this.hashOf(keyOf("startenv", name)) ??
          digestVariable(process.env[name])
        );
      // Earlier records hold the first, which counts the home folder.
      case "startup-variables":
        return digest(startupVariables());
      case "start-settings":
        return digest(
          startupVariables().map(([each, value]) => [
            each,
            withoutPlaces(value, this.context.disk.root),
          ]),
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
    const { notebook, settings, disk } = this.context;
    const { document, project } = notebook;
    const { block, label, plainProseAbove } = this.step;
    switch (dependency.kind) {
      // A release that knows no such key finds it absent, and so leaves the record alone.
      case "format":
        return String(RECORD_FORMAT);
      case "target":
        return this.hashOf(aspectKey("target")) ?? settings.target;
      case "render":
        return name === "metadata" ? digest(frontMatterLines(notebook)) : undefined;
      case "pipeline":
        return digestTarget(disk.fileOf(dependency.store), name);
      case "label":
        return label;
      case "notebook-name":
        return path.basename(document.file);
      case "root":
        return digest(disk.root);
      case "cores":
        return digestCores();
      case "machine":
        return digest(thisMachine());
      case "watcher":
        return watcherMode();
      case "numbering":
        return digest(countUnnamed(document), this.state.unnamed, plainProseAbove);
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

function startupVariables(): [string, string][] {
  return (Object.entries(process.env) as [string, string][])
    .filter(([name]) => STARTUP_VARIABLES.test(name))
    .sort();
}

const digestValue = remember((value) => digest(value));

export function digestVariable(value: string | undefined): string {
  return value === undefined ? ABSENT : digestValue(value);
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
