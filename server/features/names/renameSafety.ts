import { placeOf, type Flow, type FlowName } from "../../analysis/flow";
import type { Use } from "../../analysis/model";
import { reachingDefinitions } from "../../analysis/reaching";
import { contains, findScope } from "../../analysis/scopes";
import { baseNames, generics } from "../../analysis/vocabulary";
import { standsBesideColumn, suggestsColumn } from "./columns";
import { checkChapters, checkEmbedding, checkStrings, checkTemplateFiles } from "./hiddenUses";
import { keyOf, type NameIndex, type Target } from "./nameIndex";
import { checkPackage } from "./packageUses";
import type { Objection, PlacedMention, Proposal } from "./proposal";
import type { Share } from "./variable";

/** The first reason why the rename might change what the code does. */
export function findObjection(
  index: NameIndex,
  target: Target,
  shares: Share[],
  newName: string,
): Objection | undefined {
  const checks =
    target.kind === "local"
      ? [checkLocal, checkLookups, checkUses, checkStrings, checkEmbedding]
      : [
          checkClash,
          checkPackage,
          checkMethods,
          checkLookups,
          checkUses,
          checkCalls,
          checkUnseenCode,
          checkStrings,
          checkEmbedding,
          checkTemplateFiles,
          checkChapters,
        ];
  const { name } = target.item;
  const renamed = new Set(
    shares.flatMap(({ members }) => members.map((one) => keyOf(placeOf(one)))),
  );
  for (const share of shares) {
    const { flow, members } = share;
    const outsider = (target.kind === "local" ? undefined : flow.byName.get(name))?.find(
      (entry) => flow.notebook && !members.includes(entry) && renamed.has(keyOf(placeOf(entry))),
    );
    if (outsider) {
      return objection(
        `${index.workspace.describe(flow.file)} also runs this code, and may get the name from elsewhere`,
        outsider,
      );
    }
    const loadsLibrary = flow.effects.some(({ kind }) => kind === "library");
    let mentions = mentionsIn([flow, ...(loadsLibrary ? index.libraryOf(flow) : [])]);
    if (target.kind === "local") {
      mentions = mentions.filter(
        ({ piece, span }) => piece === target.piece && contains(target.scope.span, span),
      );
    }
    for (const check of checks) {
      const found = check({ ...share, index, target, name, newName, renamed, mentions });
      if (found) return found;
    }
  }
  return undefined;
}

function mentionsIn(flows: Flow[]): PlacedMention[] {
  return flows.flatMap(({ pieces }) =>
    pieces.flatMap((piece) => piece.names.mentions.map((mention) => ({ ...mention, piece }))),
  );
}

function objection(
  reason: string,
  at: FlowName | PlacedMention | undefined,
): Objection | undefined {
  return at && { reason, at: placeOf(at) };
}

function checkCapture({ members, newName }: Proposal): Objection | undefined {
  const captured = members.find(({ use, definition }) =>
    findScope((use ?? definition)!.scope, newName),
  );
  return objection(`a local variable '${newName}' would hide it`, captured);
}

function checkClash(proposal: Proposal): Objection | undefined {
  const { index, flow, newName } = proposal;
  const taken =
    index.namesakes(flow, newName)[0] ??
    index
      .libraryOf(flow)
      .flatMap((script) => script.byName.get(newName) ?? [])
      .find(({ definition }) => definition?.isFunction);
  if (newName === "params" && flow.notebook?.document.frontMatter?.params[0]) {
    return { reason: "'params' holds the notebook's parameters", at: { file: flow.file, line: 1 } };
  }
  return (
    objection(`'${newName}' is already ${taken?.definition ? "defined" : "used"}`, taken) ??
    checkCapture(proposal)
  );
}

function checkLocal(proposal: Proposal): Objection | undefined {
  const { index, target, name, newName, members } = proposal;
  if (target.kind !== "local") return undefined;
  const { scope, piece } = target;
  const { uses, scopes, definitions } = piece.names;
  const taken = [...uses, ...definitions, ...scopes.flatMap((one) => one.uses)].find(
    (one) => one.name === newName && contains(scope.span, one.span),
  );
  if (taken) return { reason: `'${newName}' is already used`, at: piece.place(taken.span) };
  const captured = checkCapture(proposal);
  if (captured) return captured;
  const update = members.find(
    ({ use }) =>
      use?.mayBeLocal && index.namesakes(target.flow, name).some(({ definition }) => definition),
  );
  if (update) return objection("it may also mean the variable outside the function", update);
  if (!scope.isFunction) {
    const isColumn =
      members.some(({ use }) => use?.mask === "columns") || /\bwithin\(/.test(piece.text);
    return objection("it may be a column of a data frame", isColumn ? members[0] : undefined);
  }
  if (!scope.definitions.slice(0, scope.parameterCount).some((one) => one.name === name))
    return undefined;
  const owner = [...definitions, ...(scope.parent?.definitions ?? [])].find(
    ({ signature }) => signature?.start === scope.span.start,
  );
  const flows = owner
    ? index.allFlows(owner.name).filter(({ byName }) => byName.has(owner.name))
    : [];
  const isIndirect =
    !owner ||
    owner.name.includes(".") ||
    flows.some(({ byName }) => byName.get(owner.name)!.some(({ use }) => use && !use.isCall));
  const passed = mentionsIn([target.flow, ...flows]).find(
    (one) =>
      one.kind === "argument" &&
      (one.callee === owner?.name
        ? name.startsWith(one.name) || newName.startsWith(one.name)
        : isIndirect && one.name === name && (owner ?? one.piece === piece)),
  );
  return objection("a call may pass this argument by name", passed);
}

function checkMethods({ members, name, newName, mentions }: Proposal): Objection | undefined {
  const declared = mentions.filter(({ kind }) => kind === "generic");
  const generic = declared.find((one) => one.name === name);
  if (generic) return objection("it is an S3 generic, whose methods R finds by name", generic);
  const isMethod = (candidate: string): boolean =>
    [...candidate.matchAll(/(?<=.)\./g)].some(({ index: dot }) => {
      const [prefix, suffix] = [candidate.slice(0, dot), candidate.slice(dot + 1)];
      return (
        generics.has(prefix) ||
        declared.some((one) => one.name === prefix) ||
        suffix === "default" ||
        mentions.some(
          (one) => one.kind === "string" && one.name === suffix && /\bclass\b/.test(one.piece.text),
        )
      );
    });
  const method = [name, newName].find(isMethod);
  const definition = members.find((one) => one.definition && !one.definition.isData);
  return objection(`R may call '${method}' as an S3 method`, method ? definition : undefined);
}

function checkLookups({ flow, name, newName, mentions }: Proposal): Objection | undefined {
  const callsByName = ["do.call", "match.fun", "exec"].some((one) => flow.byName.has(one));
  const named = mentions.find(
    (one) =>
      (one.kind === "lookup" ||
        (one.kind === "string" &&
          callsByName &&
          flow.byName.get(name)?.some(({ definition }) => definition?.isFunction))) &&
      (one.name === name || one.name === newName),
  );
  const computed = mentions.find(
    (one) => one.kind === "dynamic" && (name.startsWith(one.name) || newName.startsWith(one.name)),
  );
  return (
    objection(`the name '${named?.name}' is given as text, or stored in a file`, named) ??
    objection("code looks up a name that only a run can tell", computed)
  );
}

/** Whether a function may do other than evaluate its arguments where they are written. */
function mayQuote(index: NameIndex, flow: Flow, callee: string): boolean {
  const definitions = index.namesakes(flow, callee).filter(({ definition }) => definition);
  if (!definitions[0]) return !baseNames.has(callee);
  return definitions.some(({ piece, definition }) => {
    const { start, end } = definition!.statement;
    const quoting = /\{\{|\.\.\.|\b(substitute|en(quo|sym|expr)s?|(match|sys)\.call)\(/;
    return !definition!.isFunction || quoting.test(piece.text.slice(start, end));
  });
}

function checkUses({
  index,
  flow,
  target,
  members,
  name,
  newName,
  mentions,
}: Proposal): Objection | undefined {
  const isHeading = (text: string, kinds: string[]): boolean =>
    mentions.some((one) => one.name === text && kinds.includes(one.kind));
  const isColumn = isHeading(name, ["column"]) || isHeading(newName, ["column"]);
  const isReadBack = isHeading(name, ["column", "string"]);
  const isFunction = members.every(({ definition }) => definition?.isFunction ?? true);
  const usesDataTable =
    flow.effects.some((effect) => effect.name === "data.table") ||
    isHeading("data.table", ["package"]);
  let hasSign: boolean | undefined;
  const isPlainValue = (use: Use): boolean =>
    standsBesideColumn(index, flow, use) &&
    !(hasSign ??= suggestsColumn(index, { flow, members }, [name, newName], mentions));
  for (const entry of members) {
    const { use } = entry;
    if (!use || use.isCall) continue;
    if (use.mayBeLocal && target.kind === "global")
      return objection("it may mean a local variable", entry);
    if (use.mask === "quoted") return objection("it stands in quoted code", entry);
    const mayBeColumn =
      (use.mask === "columns" && (isColumn || !use.isPassedOn || !isFunction)) ||
      (use.mask === "index" && usesDataTable && !use.member) ||
      (isColumn && !use.member && use.receivers?.some((callee) => mayQuote(index, flow, callee)));
    if (mayBeColumn && !isPlainValue(use))
      return objection("it may be a column of a data frame", entry);
    if (use.mask === "formula" && isReadBack)
      return objection("it names a term of a formula", entry);
  }
  const heading = mentions.find((one) => one.kind === "heading" && one.name === name);
  return objection(
    "it gives its name to a column that is read by that name",
    isReadBack ? heading : undefined,
  );
}

/** R passes over a variable that is not a function when it looks for one to call. */
function checkCalls({ flow, members, name }: Proposal): Objection | undefined {
  const isValue = members.some(({ use }) => use && !use.isCall);
  const mayBeTaken =
    baseNames.has(name) || (isValue && flow.effects.some(({ kind }) => kind === "package"));
  const doubtful = members.find(
    (entry) =>
      mayBeTaken &&
      entry.use?.isCall &&
      !reachingDefinitions(members, entry).some(
        ({ definition }) =>
          definition!.isFunction && !(definition!.isConditional && baseNames.has(name)),
      ),
  );
  return objection("this call may mean a package's function of that name", doubtful);
}

function checkUnseenCode({ flow, members, name }: Proposal): Objection | undefined {
  const broken = flow.pieces.find(
    ({ names, runs, text }) => names.syntaxErrors[0] && runs !== "never" && text.includes(name),
  );
  if (broken) {
    return {
      reason: "code that may use it has a syntax error",
      at: broken.place(broken.names.syntaxErrors[0]!.span),
    };
  }
  const unseen = flow.effects.find(({ kind }) => kind === "code");
  if (unseen) return { reason: "code that only a run can tell may use it", at: unseen.place };
  for (const { name: loader, order, place } of flow.effects) {
    if (!/^(load|list2env|lazyLoad|load_cache|attach)$/.test(loader)) continue;
    const mayBeLoaded = (flow.byName.get(name) ?? []).some((entry) => {
      if (!entry.use || entry.order < order) return false;
      const reaching = reachingDefinitions(members, entry);
      if (!reaching[0]) return members.some(({ piece }) => piece.runs === "never");
      const isSet = reaching.some(
        (one) => (loader === "attach" || one.order > order) && !one.definition!.isConditional,
      );
      return !isSet && !reaching.every((one) => one.definition!.isFunction);
    });
    if (mayBeLoaded) return { reason: `${loader}() may set it too`, at: place };
  }
  const word = `${name.replace(/[^\p{L}\p{N}_]/gu, (mark) => `\\u{${mark.codePointAt(0)!.toString(16)}}`)}(?![\\p{L}\\p{N}_])`;
  const foreign = flow.foreignChunks.find(({ engine, text }) => {
    const sharesNames = /^(option|js|node|glue\w*)$/.test(engine);
    const lead = sharesNames ? "(?<![\\p{L}\\p{N}_])" : `(\\br\\.|\\br\\[["']|\\?|\\{)`;
    return new RegExp(lead + word, "u").test(text);
  });
  return (
    foreign && {
      reason: "a chunk in another language, or one of its options, names it",
      at: foreign,
    }
  );
}
