import { SymbolKind } from "vscode-languageserver";
import { placeOf, type Flow } from "../../analysis/flow";
import { UserError } from "../../base/errors";
import { splitLines } from "../../document/lines";
import type { Parameter, Place } from "../../document/model";
import type { Workspace } from "../../workspace/workspace";
import type { Cursor, Feature, NamedPlace } from "../feature";
import { describeDefinition, describeParameter } from "./hover";
import { distinct, NameIndex, placeOfTarget, type Target } from "./nameIndex";
import { describeTarget, pipelineTargetAt, usesOfTarget } from "./pipelineTargets";
import { findNameProblems } from "./problems";
import { chooseRenamable, renameVariable } from "./rename";
import { definitionsOf, sharesOf } from "./variable";

const mostDefinitionsShown = 3;

/** Variables and functions. */
export function namesFeature(workspace: Workspace): Feature {
  const index = new NameIndex(workspace);
  const definitionsAt = (targets: Target[]): (Place & ReturnType<typeof definitionsOf>[number])[] =>
    distinct(
      targets
        .flatMap((target) => definitionsOf(index, target))
        .map((found) => ({ ...found, ...found.piece.place(found.definition.span) })),
    );
  const refuseTarget = (cursor: Cursor): void => {
    const found = pipelineTargetAt(index, cursor);
    if (!found) return;
    const { file, line } = found.definition;
    throw new UserError(
      `Cannot rename '${found.name}': it is a target, whose stored value has that name (${workspace.describe(file)}:${line})`,
    );
  };
  return {
    definition(cursor) {
      const targets = index.targetsAt(cursor);
      if (!targets[0]) return undefined;
      if (targets[0].kind === "parameter") return distinct(targets.flatMap(declarationOfParameter));
      return definitionsAt(targets).map(({ file, line, span }) => ({ file, line, span }));
    },
    references(cursor, includeDefinitions) {
      const built = pipelineTargetAt(index, cursor);
      if (built)
        return [...(includeDefinitions ? [built.definition] : []), ...usesOfTarget(index, built)];
      const targets = index.targetsAt(cursor);
      if (!targets[0]) return undefined;
      if (targets[0].kind === "parameter") {
        const declarations = includeDefinitions ? targets.flatMap(declarationOfParameter) : [];
        return distinct([...declarations, ...targets.flatMap(usesOfParameter)]);
      }
      const target = targets.find((one) => definitionsOf(index, one)[0]) ?? targets[0];
      const members = sharesOf(index, target).flatMap((share) => share.members);
      // A name from a package still has its uses in this knit.
      const found = members[0]
        ? members
        : (target.flow.byName.get(target.item.name) ?? []).filter(({ use }) => use);
      return distinct(found.filter(({ use }) => use ?? includeDefinitions).map(placeOf));
    },
    hover(cursor) {
      const built = pipelineTargetAt(index, cursor);
      if (built) return { markdown: describeTarget(workspace, built), span: built.place.span };
      const targets = index.targetsAt(cursor);
      const parts =
        targets[0]?.kind === "parameter"
          ? distinct(targets.flatMap(declarationOfParameter))
              .slice(0, mostDefinitionsShown)
              .map((place) => describeParameter(workspace, place.parameter, place))
          : definitionsAt(targets)
              .slice(0, mostDefinitionsShown)
              .map(({ piece, definition }) => describeDefinition(workspace, piece, definition));
      if (!parts[0]) return undefined;
      return { markdown: parts.join("\n\n---\n\n"), span: placeOfTarget(targets[0]!).span };
    },
    prepareRename(cursor) {
      refuseTarget(cursor);
      const targets = index.targetsAt(cursor);
      if (!targets[0]) return undefined;
      const target = chooseRenamable(index, targets);
      const { name, span } = target.item;
      const isBackticked = target.piece.text[span.start] === "`";
      return { span: placeOfTarget(target).span, name: isBackticked ? `\`${name}\`` : name };
    },
    rename(cursor, newName) {
      refuseTarget(cursor);
      const targets = index.targetsAt(cursor);
      return targets[0] && renameVariable(index, chooseRenamable(index, targets), newName);
    },
    problems(file) {
      // A child is judged as part of the knits that include it.
      return index
        .flowsThrough(file)
        .flatMap((flow) =>
          findNameProblems(index, flow).filter(
            (problem) => flow.file === file || problem.file === file,
          ),
        );
    },
    workspaceSymbols: () => distinct(index.allFlows().flatMap(symbolsOf)),
  };
}

function declarationOfParameter({ flow, item }: Target): (Place & { parameter: Parameter })[] {
  const document = flow.notebook?.document;
  const parameter = document?.frontMatter?.params.find(({ name }) => name === item.name);
  if (!document || !parameter) return [];
  const span = parameter.nameSpan;
  const line = splitLines(document.file, document.text.slice(0, span.end)).length;
  return [{ file: document.file, line, span, parameter }];
}

function usesOfParameter({ flow, item }: Target): Place[] {
  return (flow.byName.get("params") ?? []).flatMap(({ piece, use }) =>
    use?.member?.name === item.name ? [piece.place(use.member.span)] : [],
  );
}

/** The first definition of each name in each file. */
function symbolsOf(flow: Flow): NamedPlace[] {
  const symbols = new Map<string, NamedPlace>();
  for (const entry of flow.names) {
    if (!entry.definition) continue;
    const { name, piece } = entry;
    const place = placeOf(entry);
    const key = `${name} ${place.file}`;
    const kind = entry.definition.isFunction ? SymbolKind.Function : SymbolKind.Variable;
    const container = piece.kind === "chunk" ? piece.chunk?.chunk.label : undefined;
    if (!symbols.has(key)) symbols.set(key, { ...place, name, kind, container });
  }
  return [...symbols.values()];
}
