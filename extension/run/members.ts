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
      const { type, members } = value?.summary ?? {};
      return kind === "var" && !name.startsWith(".") ? [{ name, type, members }] : [];
    });
    return block ? [{ ...identify(block), variables }] : [];
  });
  const content: StoredMembers = { format: MEMBERS_FORMAT, blocks };
  store.saveNote(membersFile(notebook), JSON.stringify(content));
}
