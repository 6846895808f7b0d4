// Runs a published version again, and compares the results with the page's.
import fs from "node:fs";
import path from "node:path";
import { describeError, UserError } from "../../server/base/errors";
import { realLocation } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { placeOf } from "../checks/check";
import { requireGit } from "../checks/review";
import { findDropped } from "../git/log";
import { Interrupted } from "../kernels/kernel";
import { pageFile } from "../project/layout";
import { describeDropped } from "../provenance/labels";
import { settingsOf, type RunReport } from "../provenance/runReport";
import { findCommittedReport } from "../provenance/status";
import { writeAtomically } from "../system/atomicWrite";
import { digest } from "../system/digest";
import { userFolder } from "../system/userFolder";
import { diffLines, printedPart } from "./lineDiff";
import { InputsUnavailable, rerunAt, type RunOptions } from "./rerun";
import { changedFigures, changesAround, steadyOutput, type Change } from "./results";

export interface Verification {
  format: 1;
  /** `unverifiable`: an input is not to be had, so nothing was run. */
  status: "reproduced" | "differs" | "failed" | "unverifiable";
  /** The source commit that the page names. */
  commit: string;
  /** ISO 8601. */
  at: string;
  message: string;
  /** The first chunk that differs. `output` holds the lines of a diff, from the page to the new run. */
  chunk?: { label?: string; line: number; output: string[]; figures: string[] };
  /** What differs around the results, whether or not they do. */
  changes: Change[];
}

export async function verify(notebook: Notebook, options: RunOptions): Promise<Verification> {
  const git = await requireGit(notebook);
  const page = realLocation(pageFile(notebook));
  const published = await findCommittedReport(page, git);
  const location = { file: notebook.document.file, line: 1 };
  if (!published?.commit) {
    const cause = git.blobOf(page)
      ? "Its page was not published by Selvage, so holds no results to compare"
      : "It is not published";
    throw new UserError(`${cause}. Publish it first.`, location);
  }
  const commit = await git.repository.commitOf(published.commit);
  const dropped = `The page is outdated: ${describeDropped(published.commit)}. Publish it again.`;
  if (!commit) {
    const cut = `This clone lacks the page's commit ${published.commit.slice(0, 7)}. Run "git fetch --unshallow".`;
    throw new UserError(git.repository.isShallow ? cut : dropped, location);
  }
  const isDropped = (await findDropped(git.repository, [commit])).length > 0;

  const common = {
    format: 1,
    commit,
    at: new Date().toISOString(),
    changes: [] as Change[],
  } as const;
  let outcome: Verification;
  try {
    options.onProgress?.(`Checking out ${commit.slice(0, 7)}`);
    const version = { ...notebook, variant: published.variant };
    const { knitted, report } = await rerunAt(git.repository, commit, version, published, {
      ...options,
      ...settingsOf(published),
    });
    if (knitted.error instanceof Interrupted) throw knitted.error;
    const failure = knitted.error && describeError(knitted.error, notebook.project.root);
    outcome = report
      ? { ...common, ...compare(published, report, knitted.notebook) }
      : { ...common, status: "failed", message: `The run failed: ${failure}` };
  } catch (error) {
    if (!(error instanceof InputsUnavailable)) throw error;
    outcome = { ...common, status: "unverifiable", message: error.message };
  }
  if (isDropped) outcome.message += ` Another clone may not be able to tell. ${dropped}`;
  remember(page, outcome);
  return outcome;
}

function compare(
  published: RunReport,
  report: RunReport,
  notebook: Notebook,
): Pick<Verification, "status" | "message" | "chunk" | "changes"> {
  // Git may have converted the line ends of what it holds.
  const isHeld = ({ kind, name }: Change): boolean =>
    kind === "input" &&
    published.inputs.some((input) => input.path === name && input.blob) &&
    report.inputs.some((input) => input.path === name);
  const changes = changesAround(published, report).filter((change) => !isHeld(change));
  for (let index = 0; index < Math.max(published.chunks.length, report.chunks.length); index++) {
    const [before, after] = [published.chunks[index], report.chunks[index]];
    const [left = "", right = ""] = [before, after].map((chunk) => chunk && steadyOutput(chunk));
    const figures = changedFigures(before, after).map(
      (figure) => figure.before ?? figure.after ?? "",
    );
    const chunk = before ?? after;
    if (!chunk || (left === right && figures.length === 0)) continue;
    const code = notebook.chunks.flatMap((each) => each.code.map(({ text }) => text));
    const shown = diffLines(printedPart(left, code), printedPart(right, code));
    const parts = [left !== right && "text", figures.length > 0 && "figures"]
      .filter(Boolean)
      .join(" and ");
    const cause = chunk.unrecorded ? ` It ${chunk.unrecorded}.` : "";
    const variables = published.environment
      ? ` The page does not record the environment's ${published.environment.join(", ")}.`
      : "";
    const output = shown.length > 0 ? shown : diffLines(left, right);
    const message = `${placeOf(chunk)} differs in its ${parts}.${cause}${variables}`;
    return {
      status: "differs",
      message,
      chunk: { label: chunk.label, line: chunk.line, output, figures },
      changes,
    };
  }
  return {
    status: "reproduced",
    message: "Every chunk gave the text and figures that were published.",
    changes,
  };
}

/** Outside the project, which verifying leaves untouched. */
function outcomeFile(page: string): string {
  return path.join(userFolder(), "verified", `${digest(realLocation(page))}.json`);
}

function remember(page: string, outcome: Verification): void {
  try {
    fs.mkdirSync(path.dirname(outcomeFile(page)), { recursive: true });
    writeAtomically(outcomeFile(page), JSON.stringify(outcome));
  } catch {
    // Only the panel would miss it.
  }
}

/** The last outcome on this machine, if it was for the page that is published now. */
export function recallVerification(
  page: string,
  commit: string | undefined,
): Verification | undefined {
  try {
    const outcome = JSON.parse(diskFiles.read(outcomeFile(page)) ?? "") as Verification;
    return outcome.format === 1 && outcome.commit === commit ? outcome : undefined;
  } catch {
    return undefined;
  }
}
