// The columns or members that an expression gives, by its text and by what is known of its names.
import type { Member } from "../../analysis/members";
import { dataVerbs } from "../../analysis/vocabulary";
import { argumentsIn, NAME, outline, splitAt, unquoted, type Argument } from "./tokens";

export interface Knowledge {
  variable(name: string): Member | undefined;
  /** The headings of a text table, by its path as the code spells it. */
  headings(file: string): string[];
}

export const LINKS = /\|>|%[^%\s]*[>$]%|\+/g;

const BUILDERS = /^(data[._]frame|tibble|data\.table|list|lst|expand[._]grid|crossing|DataFrame)$/;
const READERS = /^(read[._](csv2?|tsv|delim2?|table)|fread|vroom)$/;
const ADDERS =
  /^(mutate|transmute|transform|summari[sz]e|reframe|rename|add_column|group_by|select)$/;
const JOINS = /^((left|right|inner|full)_join|merge|cbind|bind_cols)$/;
/** Besides the verbs, these give their first argument's columns. */
const PASSERS =
  /^(ggplot|head|tail|na\.omit|unique|ungroup|copy|as[._](tibble|data\.frame|data\.table))$/;
/** They say how a verb or builder works, and are no column. */
const SETTINGS = /^(\.\w+|stringsAsFactors|check\.names|row\.names|key)$/;

const CALL = /^(?:[\w.]+:::?)?([\w.]+)\s*\(_*\)$/;
const PATH = new RegExp(String.raw`^${NAME}(\s*[$@]\s*${NAME})*$`, "u");

function readCall(term: string): { callee: string; given: Argument[] } | undefined {
  const callee = CALL.exec(outline(term))?.[1];
  return callee ? { callee, given: argumentsIn(term.slice(term.indexOf("(") + 1, -1)) } : undefined;
}

export function shapeOf(expression: string, known: Knowledge): Member | undefined {
  const [first = "", ...stages] = splitAt(expression, LINKS).map((part) => part.trim());
  return stages.reduce(
    (shape, stage) => {
      const call = readCall(stage);
      return call ? afterCall(shape, call.callee, call.given, known) : shape;
    },
    shapeOfTerm(first, known),
  );
}

function shapeOfTerm(term: string, known: Knowledge): Member | undefined {
  if (PATH.test(term)) {
    const [name = "", ...inner] = splitAt(term, /[$@]/g).map((part) => unquoted(part.trim()));
    const step = (shape: Member | undefined, member: string): Member | undefined =>
      shape?.members?.find((each) => each.name === member);
    return inner.reduce(step, known.variable(name));
  }
  const bracket = /\[_*\]$/.exec(outline(term));
  if (bracket) {
    const [whole, inside] = [
      shapeOfTerm(term.slice(0, bracket.index), known),
      term.slice(bracket.index),
    ];
    const member = /^\[\[\s*(["'])(.*)\1\s*\]\]$/.exec(inside)?.[2];
    if (inside.startsWith("[[")) return whole?.members?.find(({ name }) => name === member);
    const assigned = argumentsIn(inside.slice(1, -1)).filter(() => inside.includes(":="));
    return whole && withColumns(whole, namesOf(assigned.slice(1, 2)));
  }
  const call = readCall(term);
  if (!call) return undefined;
  const { callee, given } = call;
  const type = callee.replace(/^(lst|list)$/, "list").replace("fread", "data.table");
  if (BUILDERS.test(callee)) return withColumns({ name: "", type }, namesOf(given));
  const file = READERS.test(callee) && /^(["'])(.*)\1$/.exec(given[0]?.value ?? "")?.[2];
  if (file) return withColumns({ name: "", type }, known.headings(file));
  const data = given.find(({ name }) => name === "data") ?? given[0];
  const others = given.filter((argument) => argument !== data);
  const passes = dataVerbs.has(callee) || PASSERS.test(callee) || JOINS.test(callee);
  return passes && data ? afterCall(shapeOf(data.value, known), callee, others, known) : undefined;
}

/** A column that the call drops stays: one too many costs less than one too few. */
export function afterCall(
  shape: Member | undefined,
  callee: string,
  given: Argument[],
  known: Knowledge,
): Member | undefined {
  if (!shape) return undefined;
  const other = JOINS.test(callee) ? shapeOf(given[0]?.value ?? "", known) : undefined;
  const counted = /^(add_)?(count|tally)$/.test(callee) ? ["n"] : [];
  const added = ADDERS.test(callee) ? namesOf(given) : counted;
  const type = /^as\.data\.table$/.test(callee) ? "data.table" : shape.type;
  return withColumns({ ...shape, type }, [...added, ...(other?.members ?? [])]);
}

function namesOf(given: Argument[]): string[] {
  return given.flatMap(({ name }) => (name && !SETTINGS.test(name) ? name : []));
}

export function withColumns(shape: Member, added: (string | Member)[]): Member {
  const members = new Map((shape.members ?? []).map((member) => [member.name, member]));
  for (const member of added.map((each) => (typeof each === "string" ? { name: each } : each)))
    if (!members.has(member.name)) members.set(member.name, member);
  return { ...shape, members: [...members.values()] };
}
