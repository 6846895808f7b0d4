// The columns and members of a notebook's values, as its last runs left them. The extension writes
// them into the cache for the language server, which reads no record and runs nothing.
import { createHash } from "node:crypto";
import path from "node:path";
import { displayPath } from "../base/errors";
import type { Block, Notebook } from "../document/model";

export const MEMBERS_FORMAT = 1;

export interface Member {
  name: string;
  /** Its first class. */
  type?: string | null;
  members?: Member[] | null;
}

export interface StoredMembers {
  format: typeof MEMBERS_FORMAT;
  /** In order. A variable without `members` has none, whatever it had above. */
  blocks: { code: string; label?: string; variables: Member[] }[];
}

const hash = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 32);

export function membersFile({ document, project }: Notebook): string {
  const name = `${hash(displayPath(document.file, project.root))}.members`;
  return path.join(project.root, ".selvage", "v1", "notebooks", name);
}

/** Finds a block again after others have been added around it. */
export function identify(block: Block): Omit<StoredMembers["blocks"][number], "variables"> {
  const isChunk = block.kind === "chunk";
  return {
    code: hash(block.lines.slice(isChunk ? 1 : 0).join("\n")),
    label: isChunk && block.labelSpan ? block.label : undefined,
  };
}
