// What the variables hold at a cursor: by the last run, and by the text for code that is newer.
import path from "node:path";
import { identify, MEMBERS_FORMAT, membersFile } from "../../analysis/members";
import type { Member, StoredMembers } from "../../analysis/members";
import { remember } from "../../base/remember";
import { resolvedChunksOf } from "../../document/blockChunks";
import { diskFiles } from "../../document/files";
import type { Block, Notebook } from "../../document/model";
import { firstLineOf } from "../names/columns";
import { shapeOf, withColumns, type Knowledge } from "./shapes";
import { NAME, statementsIn, unquoted, withoutComments } from "./tokens";

type Stored = StoredMembers["blocks"];

const ASSIGNMENT = new RegExp(
  String.raw`^\s*(${NAME})(?:\$(${NAME})|\[\[["'](.*?)["']\]\])?\s*(<<?-|=(?!=)|%<>%|(?=\[.*:=))([^]*)`,
  "u",
);

const parseStored = remember((text): Stored => {
  try {
    const { format, blocks } = JSON.parse(text) as StoredMembers;
    return format === MEMBERS_FORMAT && Array.isArray(blocks) ? blocks : [];
  } catch {
    return [];
  }
});

const statementsOf = remember((code) => statementsIn(withoutComments(code)));

/** `current` is the block that the cursor is in, if any, and `code` the code before it there. */
export function findKnowledge(
  notebook: Notebook | undefined,
  current: Block | undefined,
  code: string,
  folder: string,
): Knowledge {
  const stored = notebook ? parseStored(diskFiles.read(membersFile(notebook)) ?? "") : [];
  const variables = new Map<string, Member>();
  const known: Knowledge = {
    variable: (name) => variables.get(name),
    headings(file) {
      const line = /^[\\/]{2}/.test(file) ? "" : firstLineOf(path.resolve(folder, file));
      const separator = ["\t", ",", ";", " "].find((each) => line.includes(each)) ?? ",";
      return line
        .split(separator)
        .map((name) => unquoted(name.trim()))
        .filter(Boolean);
    },
  };
  /** What a run gave is better than a guess, even where the code has been edited since. */
  const follow = (statements: string[], last: Member[] = []): void => {
    for (const statement of statements) {
      const [, target, member, indexed, operator, value = ""] = ASSIGNMENT.exec(statement) ?? [];
      if (!target) continue;
      const name = unquoted(target);
      const [before, part] = [variables.get(name), member ?? indexed];
      const whole =
        { "": target + value, "%<>%": `${target} |> ${value}` }[operator ?? ""] ?? value;
      const guess = part ? before && withColumns(before, [unquoted(part)]) : shapeOf(whole, known);
      const ran = last.find((each) => each.name === name);
      const shape = ran?.members ? withColumns(ran, guess?.members ?? []) : guess;
      variables.set(name, shape ?? { name });
    }
  };
  const byCode = new Map(stored.map((entry) => [entry.code, entry]));
  for (const block of notebook?.document.blocks ?? []) {
    const { code: hash, label } = identify(block);
    const same = byCode.get(hash);
    const last = (same ?? stored.find((entry) => label && entry.label === label))?.variables;
    // An unnamed chunk that has been edited is known only by the names that it assigns.
    const fallback = last ?? stored.flatMap((entry) => entry.variables).reverse();
    if (block === current) {
      follow(statementsOf(code).slice(0, -1), fallback);
      return known;
    }
    if (same) for (const variable of same.variables) variables.set(variable.name, variable);
    else
      for (const chunk of resolvedChunksOf(notebook as Notebook, block))
        if (chunk.chunk.engine === "r")
          follow(statementsOf(chunk.code.map(({ text }) => text).join("\n")), fallback);
  }
  follow(statementsOf(code).slice(0, -1));
  return known;
}
