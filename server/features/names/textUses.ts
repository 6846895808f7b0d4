import { sourcesIn, type Destination, type Source } from "../../analysis/destinations";
import type { Flow, Piece } from "../../analysis/flow";
import { child, nameOf } from "../../analysis/tree";
import * as vocabulary from "../../analysis/vocabulary";
import type { Place, Span } from "../../document/model";

/** How a string holds a name: as all of it, in a template's field, in a formula, or as a mere word. */
type Form = "whole" | "field" | "formula" | "word";
type Argument = Extract<Destination, { kind: "argument" }>;

/** A string, and a call that may take it for a variable's name or for code. */
export interface TextUse {
  place: Place;
  reader: { name: string; piece: Piece; span: Span };
}

const templateReader = /glue|^cli_|^(str_interp|knit_expand|brew|qq|epoxy\w*|abort|warn|inform)$/;
const iteration = /^([lsv]apply|mclapply|(i?map|i?walk)(_\w+)?)$/;
const dataOnly =
  /^((geom|stat|scale|facet|theme|element|str|fct|read|write)_\w+|\w+_join|labs|[xy]lab|ggtitle|ggsave|all_of|any_of|tibble|tribble|R6Class|test_that|expect_\w+)$/;
const tableMaker = /^(data\.frame|data\.table|tibble|tribble|expand[._]grid|crossing|mutate)$/;
// With a semicolon, braces are more likely those of C++, Stan or CSS.
const fields = /\{[^;]*?\}|<%[^]*?%>|\$\[.*?\}|`r[ #][^`]*`/g;

/** Matches the name where R would read it as a variable. */
export function wordPattern(name: string): RegExp {
  const escaped = name.replace(
    /[^\p{L}\p{N}_]/gu,
    (mark) => `\\u{${mark.codePointAt(0)!.toString(16)}}`,
  );
  return new RegExp(`(?<![\\p{L}\\p{N}._]|[\\w)\\]][$@])${escaped}(?![\\p{L}\\p{N}._])`, "u");
}

/** Follows each string that holds the name through variables and calls, to all that may read it. */
export function findTextUses(flows: Flow[], name: string): TextUse[] {
  const pieces = flows.flatMap((flow) => flow.pieces).filter(({ runs }) => runs !== "never");
  const word = wordPattern(name);
  const tracer = new Tracer(flows, pieces);
  return pieces.flatMap((piece) =>
    sourcesIn(piece.text).strings.flatMap((string) => {
      const form = formOf(string, name, word);
      const readers = form ? tracer.readersOf(form, piece, string.to) : [];
      return readers.map((reader) => ({ place: piece.place(string.span), reader }));
    }),
  );
}

function formOf({ name: written, to }: Source, name: string, word: RegExp): Form | undefined {
  if (written === name) return "whole";
  const text = written.replace(/\\[nrt]/g, " ");
  if (word.test(text)) {
    if (text.match(fields)?.some((field) => word.test(field))) return "field";
    return text.includes("~") ? "formula" : "word";
  }
  // As in `paste0("x", 1:3)`, which makes `x2`.
  const isJoined = to?.kind === "argument" && /^(paste0?|sprintf|str_c|glue)$/.test(to.call.name);
  const stem = name.replace(/\d+$/, "");
  return isJoined && stem !== name && stem && wordPattern(stem).test(text) ? "word" : undefined;
}

class Tracer {
  private readonly hasOnlyFamiliarPackages: boolean;

  constructor(
    private readonly flows: Flow[],
    private readonly pieces: Piece[],
  ) {
    const attached = flows
      .flatMap(({ effects }) => effects)
      .filter((one) => one.kind === "package");
    this.hasOnlyFamiliarPackages =
      attached.length > 0 && attached.every(({ name }) => vocabulary.familiarPackages.has(name));
  }

  readersOf(form: Form, start: Piece, first: Destination | undefined): TextUse["reader"][] {
    const readers: TextUse["reader"][] = [];
    const followed = new Set<string>();
    const pending = [{ piece: start, to: first }];
    for (const { piece, to } of pending) {
      if (to?.kind === "listing") {
        if (form === "whole") readers.push({ name: "ls", piece, span: to.span });
      } else if (to?.kind === "argument") {
        const own = this.parametersOf(to.call.package ? "" : to.call.name);
        if (!own && this.reads(form, to))
          readers.push({ name: to.call.name, piece, span: to.call.node });
        for (const next of own ? passedTo(own, to) : onwardFrom(form, to, piece))
          pending.push({ piece, to: next });
      } else if (to?.name && !followed.has(to.name)) {
        followed.add(to.name);
        for (const other of this.pieces.filter(({ text }) => text.includes(to.name))) {
          for (const use of sourcesIn(other.text).variables)
            if (use.name === to.name) pending.push({ piece: other, to: use.to });
        }
      }
    }
    return readers;
  }

  /** Undefined unless the project defines the function. */
  private parametersOf(callee: string): string[] | undefined {
    for (const { piece, definition } of this.flows.flatMap((one) => one.byName.get(callee) ?? [])) {
      const scope = piece.names.scopes.find(
        ({ span }) => span.start === definition?.signature?.start,
      );
      // What goes into `...` is not followed.
      if (scope && !piece.text.slice(scope.span.start, scope.span.end).includes("..."))
        return scope.definitions.slice(0, scope.parameterCount).map(({ name }) => name);
    }
    return undefined;
  }

  private reads(form: Form, argument: Argument): boolean {
    const { call, name = "" } = argument;
    if (vocabulary.codeReaders.has(call.name) || name === "formula") return name !== "data";
    if (templateReader.test(call.name))
      return form === "field" || call.arguments.some((one) => one.name === ".open");
    if (form === "word" || isIterated(argument)) return false;
    if (vocabulary.lookupCalls.has(call.name) || call.name === "syms") return name !== "file";
    // Many packages fill in a template that is given as a label.
    if (form === "whole" && vocabulary.labelArguments.has(name)) return false;
    const { baseNames, dataVerbs, plainCalls, textCarriers, familiarPackages } = vocabulary;
    if (call.package) return !familiarPackages.has(call.package) && !dataOnly.test(call.name);
    const isListed = [baseNames, dataVerbs, plainCalls, textCarriers].some((list) =>
      list.has(call.name),
    );
    const isOwn = this.flows.some(({ byName }) =>
      byName.get(call.name)?.some((one) => one.definition),
    );
    return isOwn || !(isListed || dataOnly.test(call.name) || this.hasOnlyFamiliarPackages);
  }
}

function isIterated({ call, name, position }: Argument): boolean {
  return iteration.test(call.name) && (position === 0 || name === "X" || name === ".x");
}

function passedTo(parameters: string[], { call, name, position }: Argument): Destination[] {
  const free = parameters.filter((one) => !call.arguments.some((given) => given.name === one));
  const matched = name
    ? parameters.filter((one) => one.startsWith(name))
    : free.slice(position, position + 1);
  return matched.map((one) => ({ kind: "variable", name: one }));
}

/** Where a function that the project does not define hands the text on. */
function onwardFrom(form: Form, argument: Argument, { text }: Piece): (Destination | undefined)[] {
  const { call, result } = argument;
  if (vocabulary.textCarriers.has(call.name)) return argument.name === "class" ? [] : [result];
  // A table's words are data, but it may hold a column of formulas or templates.
  if (tableMaker.test(call.name) && (form === "formula" || form === "field"))
    return [result, { kind: "variable", name: argument.name ?? "" }];
  if (!isIterated(argument)) return [];
  const { value } =
    call.arguments.find(({ name }) => name === "FUN" || name === ".f") ??
    call.arguments.filter(({ name }) => !name)[call.isPiped || argument.name ? 0 : 1] ??
    {};
  const named = nameOf(value?.type === "namespace_operator" ? child(value, "rhs") : value, text);
  if (named)
    return [
      {
        kind: "argument",
        call: { ...call, name: named, package: undefined, arguments: [] },
        position: 0,
        result,
      },
    ];
  const first = child(value, "parameters")?.children.find(({ type }) => type === "parameter");
  const parameters = first ? [nameOf(child(first, "name"), text) ?? ""] : [".x", "."];
  return [result, ...parameters.map((name) => ({ kind: "variable" as const, name }))];
}
