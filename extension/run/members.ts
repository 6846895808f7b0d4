// Leaves the names of columns and members where the language server can read them.
import { identify, MEMBERS_FORMAT, membersFile } from "../../server/analysis/members";
import type { Member, StoredMembers } from "../../server/analysis/members";
import type { NotebookCache, Step } from "../cache";
import { entriesOf, parseKey } from "../cache/keys";
import type { StepRecord } from "../cache/record";

/** `runs` holds the steps whose record is for their present code. */
export function saveMembers({ notebook, store }: NotebookCache, runs: [Step, StepRecord][]): void {
  const blocks = runs.flatMap(([{ block }, { writes }]) => {
    const variables = entriesOf(writes).flatMap(([key, value]): Member[] => {
      const { kind, name } = parseKey(key);
      return kind === "var" && !name.startsWith(".")
        ? [namesOnly({ ...value?.summary, name })]
        : [];
    });
    return block ? [{ ...identify(block), variables }] : [];
  });
  const content: StoredMembers = { format: MEMBERS_FORMAT, blocks };
  store.saveNote(membersFile(notebook), JSON.stringify(content));
}

/** A record also has previews of the values, which this file must not give away. */
function namesOnly({ name, type, members }: Member): Member {
  return { name, type, members: members?.map(namesOnly) };
}
