// The last commit of some lines. Git reads only its own objects here, never the working tree, so
// it has no cause to start a filter or a file monitor.
import path from "node:path";
import { realPath } from "../../server/base/paths";
import type { CodeOrigin } from "../../server/document/codeOrigin";
import { decodeText } from "../../server/document/encoding";
import { divideScript } from "../../server/document/sections";
import { runGit } from "./gitProcess";

export interface Commit {
  hash: string;
  author: string;
  /** Milliseconds since 1970. */
  at: number;
  subject: string;
}

/** Undefined where git cannot tell: there is no repository, or no git. */
export type LastCommit = Commit | "uncommitted" | undefined;

const TIME_LIMIT_MS = 5000;

export async function findLastCommit(origin: CodeOrigin): Promise<LastCommit> {
  const file = realPath(origin.file);
  const name = `./${path.basename(file)}`;
  const git = (...args: string[]): Promise<string | undefined> => askGit(path.dirname(file), args);
  const committed = await git("cat-file", "blob", `HEAD:${name}`);
  if (committed === undefined) {
    const answer = await git("rev-parse", "--is-inside-work-tree");
    return answer?.trim() === "true" ? "uncommitted" : undefined;
  }
  const start = findLines(origin, committed);
  if (start === undefined) return "uncommitted";
  // Unlike blame, this also finds a commit that only deleted lines.
  const log = await git(
    ...["log", "-1", "--no-patch", "--no-textconv", "--no-ext-diff"],
    ...["--format=%H%x00%aN%x00%at%x00%s%x00"],
    ...[`-L${start},+${origin.lines.length}:${name}`, "HEAD", "--"],
  );
  const [hash, author = "", seconds, subject = ""] = log?.split("\0") ?? [];
  return hash && seconds ? { hash, author, at: Number(seconds) * 1000, subject } : undefined;
}

/** The line of `text` at which the origin stands unchanged; of several, the nearest. */
function findLines({ file, line, lines, isSection }: CodeOrigin, text: string): number | undefined {
  const all = text.split(/\r?\n/);
  const sections = isSection ? divideScript(file, text, {}) : [];
  const isWhole = (start: number): boolean => {
    const end = sections.find(({ startLine }) => startLine === start)?.endLine;
    return !end || all.slice(start - 1 + lines.length, end).every((rest) => !rest.trim());
  };
  return all
    .map((_, index) => index + 1)
    .filter(
      (start) => lines.every((own, index) => own === all[start - 1 + index]) && isWhole(start),
    )
    .sort((left, right) => Math.abs(left - line) - Math.abs(right - line))[0];
}

async function askGit(directory: string, args: string[]): Promise<string | undefined> {
  const options = {
    settings: { "core.fsmonitor": "" },
    // A partial clone would fetch what it lacks, with whichever program it names for that.
    variables: { GIT_NO_LAZY_FETCH: "1", GIT_ALLOW_PROTOCOL: "none" },
    signal: AbortSignal.timeout(TIME_LIMIT_MS),
  };
  return runGit(directory, args, options).then(decodeText, () => undefined);
}
