import path from "node:path";
import {
  flowOf,
  flowOfScript,
  offsetIn,
  placeOf,
  type Flow,
  type FlowName,
  type Piece,
} from "../../analysis/flow";
import type { Definition, LocalScope, Named, Use } from "../../analysis/model";
import { baseNames } from "../../analysis/vocabulary";
import type { Place } from "../../document/model";
import { isNotebookPath } from "../../document/parse";
import type { Workspace } from "../../workspace/workspace";
import type { Cursor } from "../feature";

/** The name under the cursor, as one flow sees it. */
export type Target = { flow: Flow; piece: Piece; item: Named } & (
  | { kind: "global"; entry: FlowName }
  | { kind: "local"; scope: LocalScope; item: Definition | Use }
  | { kind: "parameter" }
);

export function keyOf({ file, span }: Place): string {
  return `${span.start} ${file}`;
}

export function distinct<Item extends Place>(places: Item[]): Item[] {
  return [...new Map(places.map((place) => [keyOf(place), place])).values()];
}

/** The flows of the workspace, each made when it is first needed. */
export class NameIndex {
  private readonly scriptFlows = new Map<string, Flow>();
  private version = -1;

  constructor(readonly workspace: Workspace) {}

  /** The knits that run the file; a script that none runs stands by itself. */
  flowsThrough(file: string): Flow[] {
    const { workspace } = this;
    const isNotebook = isNotebookPath(file);
    if (!isNotebook && !/\.r$/i.test(file)) return [];
    const flows = workspace.notebooksUsing(file).map((one) => flowOf(one, workspace.files));
    if (flows.length > 0) return flows;
    return [isNotebook ? flowOf(workspace.notebook(file), workspace.files) : this.scriptFlow(file)];
  }

  scriptFlow(file: string): Flow {
    if (this.version !== this.workspace.version) this.scriptFlows.clear();
    this.version = this.workspace.version;
    const flow = this.scriptFlows.get(file) ?? flowOfScript(file, this.workspace.files);
    this.scriptFlows.set(file, flow);
    return flow;
  }

  /** Every knit, then every script. With `text`, those that cannot hold it may be left out. */
  allFlows(text = ""): Flow[] {
    const { workspace } = this;
    const notebooks = new Set(
      workspace.notebookFiles().flatMap((file) => workspace.notebooksUsing(file)),
    );
    const knits = [...notebooks].filter(
      ({ document, codeFiles }) =>
        codeFiles.length > 0 ||
        document.text.includes(text) ||
        /source|load_all/.test(document.text),
    );
    return [
      ...knits.map((notebook) => flowOf(notebook, workspace.files)),
      ...workspace.scriptFiles().map((file) => this.scriptFlow(file)),
    ];
  }

  /** The scripts of the nearest R/ folder at or above the flow's file. */
  libraryOf({ file }: Flow): Flow[] {
    const scripts = this.workspace
      .scriptFiles()
      .filter((one) => path.basename(path.dirname(one)) === "R");
    for (let folder = path.dirname(file); scripts[0]; folder = path.dirname(folder)) {
      const found = scripts.filter((one) => path.dirname(one) === path.join(folder, "R"));
      if (found[0]) return found.sort().map((one) => this.scriptFlow(one));
      if (folder === path.dirname(folder)) break;
    }
    return [];
  }

  /** Every definition and use of a name that the flow can see, those of the R/ folder included. */
  namesakes(flow: Flow, name: string): FlowName[] {
    const own = flow.byName.get(name) ?? [];
    const loader = flow.effects.find(({ kind }) => kind === "library");
    // The scripts of an R/ folder are loaded together, so their names come before base R's.
    const isInLibrary = !flow.notebook && path.basename(path.dirname(flow.file)) === "R";
    const isWanting =
      (isInLibrary || !baseNames.has(name)) &&
      !own.some(({ definition }) => definition) &&
      own.some(({ use }) => use!.isCall || use!.mask !== "columns");
    if (!loader && !isWanting) return own;
    const borrowed = this.libraryOf(flow)
      .flatMap((script) => script.byName.get(name) ?? [])
      .filter(({ definition }) => loader ?? definition)
      .map((entry, index, all) => ({
        ...entry,
        order: (loader?.order ?? -1) + index / all.length,
      }));
    return [...own, ...borrowed].sort((left, right) => left.order - right.order);
  }

  /** One for each time that a knit runs the code under the cursor. */
  targetsAt(cursor: Cursor): Target[] {
    const found = this.flowsThrough(cursor.file).flatMap((flow) => targetsIn(flow, cursor));
    if (found[0] || !/\.r$/i.test(cursor.file)) return found;
    return targetsIn(this.scriptFlow(cursor.file), cursor);
  }
}

function targetsIn(flow: Flow, cursor: Cursor): Target[] {
  return flow.pieces.flatMap((piece): Target[] => {
    const offset = offsetIn(piece, cursor);
    if (offset === undefined) return [];
    const isHit = ({ span }: Named): boolean => span.start <= offset && offset <= span.end;
    const { scopes, uses, definitions } = piece.names;
    for (const scope of scopes) {
      const item = scope.definitions.find(isHit) ?? scope.uses.find(isHit);
      if (item) return [{ kind: "local", flow, piece, scope, item }];
    }
    const member = uses.find(
      (use) => use.name === "params" && use.member && isHit(use.member),
    )?.member;
    if (member) return [{ kind: "parameter", flow, piece, item: member }];
    const item = definitions.find(isHit) ?? uses.find(isHit);
    const entry = flow.byName
      .get(item?.name ?? "")
      ?.find((one) => one.piece === piece && (one.definition ?? one.use) === item);
    return entry ? [{ kind: "global", flow, piece, item: entry, entry }] : [];
  });
}

export function placeOfTarget({ piece, item }: Target): Place {
  return placeOf({ piece, span: item.span });
}
