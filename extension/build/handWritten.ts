// An output's usual name may be taken by the user's own text, which must not be lost.
import fs from "node:fs";
import path from "node:path";
import { displayPath, UserError } from "../../server/base/errors";
import { isFile, realPath } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { Store } from "../cache";
import { warn, type OnProgress } from "../run/progress";
import { writeAtomically } from "../system/atomicWrite";
import { digest, digestBytes } from "../system/digest";
import type { OutputFile } from "../system/fileChanges";
import { userFolder } from "../system/userFolder";

const KNITTED_PAGE = /<meta name="generator" content="(Selvage|pandoc)"/;

function isKnittedPage(file: string, content: OutputFile["content"]): boolean {
  return file.endsWith(".html") && KNITTED_PAGE.test(Buffer.from(content).toString());
}

/** Markdown, Word and PDF files carry no mark, so the hash of what was last written is kept. */
function noteOf(file: string): string {
  return path.join(userFolder(), "written", digest(realPath(file)));
}

/**
 * Call it before the write. Copies what no knit wrote, or what was edited since. Where no copy can
 * be kept, only a file that the user has named may be replaced.
 */
export async function keepHandWritten(
  { project }: Notebook,
  { file, content }: OutputFile,
  onProgress?: OnProgress,
  { isNamed = false } = {},
): Promise<void> {
  if (!isFile(file)) return;
  const present = fs.readFileSync(file);
  const hash = digestBytes(present);
  const isKnitted =
    isKnittedPage(file, present) ||
    (isFile(noteOf(file)) && fs.readFileSync(noteOf(file), "utf8") === hash);
  if (isKnitted || present.length === 0 || hash === digestBytes(content)) return;
  const store = new Store(project.root, Infinity);
  const copy = store.keepEdited(file, hash);
  await store.dispose();
  const name = displayPath(file, project.root);
  if (!copy && isNamed) return;
  if (!copy)
    throw new UserError(
      `${name} is not Selvage's, and no copy of it could be kept. Move it first.`,
    );
  warn(
    onProgress,
    `${name} was not as Selvage wrote it, and is kept as ${displayPath(copy, project.root)}`,
  );
}

export function noteWritten({ file, content }: OutputFile): void {
  if (isKnittedPage(file, content)) return;
  try {
    fs.mkdirSync(path.dirname(noteOf(file)), { recursive: true });
    writeAtomically(noteOf(file), digestBytes(content));
  } catch {
    // The next write then keeps a needless copy.
  }
}
