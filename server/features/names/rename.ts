import { placeOf } from "../../analysis/flow";
import { isSyntacticName, reservedWords } from "../../analysis/vocabulary";
import { UserError } from "../../base/errors";
import type { Edit } from "../feature";
import { distinct, type NameIndex, type Target } from "./nameIndex";
import { findObjection } from "./renameSafety";
import { definitionsOf, sharesOf } from "./variable";

/** The first target that the project itself defines. Throws where there is none. */
export function chooseRenamable(index: NameIndex, targets: Target[]): Target {
  const target = targets.find((one) => definitionsOf(index, one).length > 0);
  if (target) return target;
  const { kind, item } = targets[0]!;
  throw new UserError(
    kind === "parameter"
      ? `Cannot rename '${item.name}': it is a parameter, which whatever knits the notebook may set`
      : `Cannot rename '${item.name}': this project does not define it, so it may come from a package or a data frame`,
  );
}

const operatorName = /^%[^%\\\n`]*%$/;

function readNewName(name: string, written: string): string {
  const quoted = /^`([^`\\\r\n"']+)`$/.exec(written)?.[1];
  const newName = quoted ?? written;
  if (reservedWords.has(newName)) throw new UserError(`'${newName}' is a reserved word in R`);
  if (operatorName.test(name)) {
    if (operatorName.test(newName)) return newName;
    throw new UserError(`An operator needs a name of the form %name%, not '${written}'`);
  }
  if (isSyntacticName(newName) || (quoted && !/^\.\.(\.|\d+)$/.test(quoted))) return newName;
  throw new UserError(`'${written}' is not a valid R name. An unusual name needs backticks`);
}

export function renameVariable(index: NameIndex, target: Target, written: string): Edit[] {
  const { workspace } = index;
  const { name } = target.item;
  const newName = readNewName(name, written);
  if (newName === name) return [];
  const refuse = (reason: string, { file, line }: { file: string; line: number }): never => {
    throw new UserError(`Cannot rename '${name}': ${reason} (${workspace.describe(file)}:${line})`);
  };
  const shares = sharesOf(index, target);
  const objection = findObjection(index, target, shares, newName);
  if (objection) refuse(objection.reason, objection.at);
  const texts = new Map<string, string | undefined>();
  const edits = shares
    .flatMap(({ members }) => members)
    .map((entry) => {
      const place = placeOf(entry);
      const { file, span } = place;
      const old = entry.piece.text.slice(entry.span.start, entry.span.end);
      if (!texts.has(file)) texts.set(file, workspace.files.read(file));
      if (texts.get(file)?.slice(span.start, span.end) !== old)
        refuse("it stands in code that is written as a string", place);
      if (/^["']/.test(old)) return { ...place, text: old[0] + newName + old[0] };
      if (old.startsWith("%") || isSyntacticName(newName)) return { ...place, text: newName };
      if (entry.piece.kind === "inline") refuse("inline code cannot hold backticks", place);
      return { ...place, text: `\`${newName}\`` };
    });
  return distinct(edits).map(({ file, span, text }) => ({ file, span, text }));
}
