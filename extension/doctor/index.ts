// Finds out whether this machine can run, cache and publish notebooks.
import { count } from "../checks/check";
import { Interrupted } from "../kernels/kernel";
import { createScratchFolder, type ScratchFolder } from "../system/supervision";
import type { Examination, Finding, Result, Visit } from "./examination";
import { commits, git, pandoc, temporaryFolder } from "./programs";
import { knitr, r, rmarkdown } from "./r";
import { caches, makesDocument, plots, runs } from "./trial";
import { watcher } from "./watcher";

/** In the order in which they run and are shown. The terminal and the editor need no other list. */
export const EXAMINATIONS: Examination[] = [
  temporaryFolder,
  r,
  knitr,
  rmarkdown,
  pandoc,
  git,
  commits,
  watcher,
  runs,
  plots,
  caches,
  makesDocument,
];

/** R can take long to start from a network drive, or under a virus scanner. */
const PATIENCE_SECONDS = 90;

export interface DoctorOptions extends Pick<Visit, "r" | "folder"> {
  signal?: AbortSignal;
  onResult?: (result: Result) => void;
  /** For each examination. */
  patienceSeconds?: number;
}

/** Rejects with Interrupted when cancelled. Any other trouble is a result. */
export async function runDoctor(
  options: DoctorOptions,
  examinations = EXAMINATIONS,
): Promise<Result[]> {
  const folders: ScratchFolder[] = [];
  const scratch = (): string => {
    const folder = createScratchFolder();
    folders.push(folder);
    return folder.path;
  };
  const visit: Visit = { r: options.r, folder: options.folder, scratch };
  const results = new Map<Examination, Result>();
  try {
    for (const examination of examinations) {
      const { id, title, group, needs = [] } = examination;
      const lacking = needs.find((needed) => !works(results.get(needed)));
      const finding: Finding = lacking
        ? { state: "skipped", summary: `not tried; see "${causeOf(lacking, results).title}"` }
        : await examine(examination, visit, options);
      const result = { id, title, group, ...finding };
      results.set(examination, result);
      options.onResult?.(result);
    }
  } finally {
    await Promise.all(folders.map((folder) => folder.remove()));
  }
  return [...results.values()];
}

function works(finding: Finding | undefined): boolean {
  return finding?.state === "passed" || (finding?.state === "warning" && !!finding.hasStandIn);
}

/** What the user must mend for `lacking` to work. */
function causeOf(lacking: Examination, results: Map<Examination, Result>): Examination {
  const deeper = lacking.needs?.find((needed) => !works(results.get(needed)));
  return deeper ? causeOf(deeper, results) : lacking;
}

async function examine(
  examination: Examination,
  visit: Visit,
  { signal: cancelled, patienceSeconds = PATIENCE_SECONDS }: DoctorOptions,
): Promise<Finding> {
  if (cancelled?.aborted) throw new Interrupted();
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, patienceSeconds * 1000);
  cancelled?.addEventListener("abort", abort);
  // Not every step heeds a signal.
  const stopped = new Promise<never>((_, reject) =>
    stop.signal.addEventListener("abort", () => reject(new Interrupted())),
  );
  try {
    return await Promise.race([stopped, examination.examine(visit, stop.signal)]);
  } catch (error) {
    if (cancelled?.aborted) throw new Interrupted();
    const fix = examination.advice;
    if (stop.signal.aborted)
      return { state: "failed", summary: `no answer in ${count(patienceSeconds, "second")}`, fix };
    // Without its place, which would be in a scratch folder.
    const detail = error instanceof Error ? error.message : String(error);
    return { state: "failed", summary: "gave an error", detail, fix };
  } finally {
    clearTimeout(timer);
    cancelled?.removeEventListener("abort", abort);
  }
}
