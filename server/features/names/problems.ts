import path from "node:path";
import { placeOf, type Flow, type FlowName, type Piece } from "../../analysis/flow";
import { mayComeFromElsewhere, reachingDefinitions } from "../../analysis/reaching";
import { contains } from "../../analysis/scopes";
import { baseNames, packageData } from "../../analysis/vocabulary";
import { problemAt } from "../../document/lines";
import type { Problem } from "../../document/model";
import { distinct, type NameIndex } from "./nameIndex";

export function findNameProblems(index: NameIndex, flow: Flow): Problem[] {
  const early = [...flow.byName.values()].flatMap(
    (namesakes) => earlyUse(index, flow, namesakes) ?? [],
  );
  return [...distinct(flow.pieces.flatMap(syntaxProblems)), ...early];
}

export function syntaxProblems(piece: Piece): Problem[] {
  const [fault] = piece.names.syntaxErrors;
  // Code that is only shown need not be R, and a bad option is reported as such.
  if (!fault || piece.runs === "never" || piece.kind === "option") return [];
  if (piece.mayBeForeign) return [];
  // The missing part may be what makes the code whole.
  if (piece.chunk?.codeIsKnown === false || /^\s*<<.+>>\s*$/m.test(piece.text)) return [];
  const severity = piece.runs === "sure" && !piece.toleratesErrors ? "error" : "warning";
  return [problemAt(piece.place(fault.span), severity, "r-syntax", fault.message)];
}

function earlyUse(index: NameIndex, flow: Flow, namesakes: FlowName[]): Problem | undefined {
  if (namesakes[0]!.definition && namesakes[0]!.piece.runs !== "never") return undefined;
  const first = namesakes.find(({ definition, piece }) => definition && piece.runs !== "never");
  if (!first) return undefined;
  const { name } = first;
  const entry = namesakes.find(
    ({ use, piece, order }) =>
      order < first.order &&
      use &&
      !(use.inFunction || use.isMasked || use.mayBeLocal) &&
      piece.runs === "sure" &&
      !(piece.toleratesErrors && piece.kind !== "option") &&
      piece.names.syntaxErrors.length === 0,
  );
  if (!entry || reachingDefinitions(namesakes, entry)[0]) return undefined;
  const isInDoubt = mayComeFromElsewhere(flow, entry);
  if (isInDoubt && !isUnlikelyExport(flow, entry, first)) return undefined;
  const isGuarded = flow.pieces.some(({ names }) =>
    names.mentions.some((mention) => mention.kind === "lookup" && mention.name === name),
  );
  if (
    isGuarded ||
    index.libraryOf(flow).some(({ byName }) => byName.get(name)?.some((one) => one.definition))
  ) {
    return undefined;
  }
  // The chapters of a book are knitted in one session.
  const { workspace } = index;
  if (workspace.files.read(path.join(path.dirname(flow.file), "_bookdown.yml")) !== undefined)
    return undefined;
  const { file, line } = placeOf(first);
  const message = `'${name}' is used before it is defined at ${workspace.describe(file)}:${line}`;
  const caveat = isInDoubt ? ". That works only if an attached package has this name too" : "";
  const severity = isInDoubt ? "info" : "warning";
  const problem = problemAt(placeOf(entry), severity, "used-before-defined", message + caveat);
  return { ...problem, related: { ...placeOf(first), message: `'${name}' is defined here` } };
}

/** Whether only a package could supply the name, and the definition below looks like what is meant. */
function isUnlikelyExport(flow: Flow, entry: FlowName, first: FlowName): boolean {
  const { name, order, use } = entry;
  const { statement, isFunction } = first.definition!;
  if (baseNames.has(name) || packageData.has(name) || name === "params") return false;
  if (flow.effects.some((effect) => effect.order < order && effect.kind !== "package"))
    return false;
  // As in `survey <- na.omit(survey)`, which starts from a package's data.
  const buildsOnItself = first.piece.names.uses.some(
    (other) => other.name === name && !other.inFunction && contains(statement, other.span),
  );
  return !buildsOnItself && !use!.isUpdated && use!.isCall === isFunction;
}
