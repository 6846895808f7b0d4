// Runs the notebooks of a publish, before anything is committed.
import { describeError } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import { schedule, type ScheduleOptions, type Work } from "../build/schedule";
import type { Repository } from "../git/repository";
import type { SourceSnapshot } from "../git/sourceSnapshot";
import type { FormatChoice } from "../kernels/formats/request";
import { Interrupted } from "../kernels/kernel";
import { describeEdition } from "../project/editions";
import { warn } from "../run/progress";
import type { KnitOptions } from "../run/results";
import { runForPublishing, type PublishedRun } from "./sources";

export interface RunOptions
  extends
    Pick<KnitOptions, "r" | "signal" | "onProgress">,
    Partial<Pick<ScheduleOptions, "jobs" | "executor">> {
  /** Takes results from the cache, which the page then says. */
  useCache?: boolean;
  format?: Extract<FormatChoice, { kind: "builtin" }>;
}

/** `notebooks` are in build order, and so are their runs. */
export async function runAll(
  notebooks: Notebook[],
  repository: Repository,
  snapshot: SourceSnapshot,
  { r, format, signal, onProgress, useCache, jobs = 1, executor }: RunOptions,
): Promise<PublishedRun[]> {
  const mode = useCache ? "build" : "buildAfresh";
  const isOneByOne = jobs === 1 && !executor?.isCluster;
  const nameOf = (notebook: Notebook): string => describeEdition(notebook, repository.root);
  const runs = new Map<Notebook, PublishedRun>();
  const work: Work = {
    taskOf: () => ({ target: "html", r, format, mode, isForPublishing: true }),
    async take(notebook, turn) {
      if (!executor?.isCluster) onProgress?.(`Running ${nameOf(notebook)}`);
      const settings = { r, justRun: [...runs.keys()] };
      runs.set(notebook, await runForPublishing(notebook, repository, snapshot, turn, settings));
      return "built";
    },
    // Side by side, a failure may only mean that a reader went too early.
    stopsAtFailure: isOneByOne,
  };
  const results = await schedule(notebooks, work, {
    ...{ jobs, executor, signal },
    onProgress: (notebook, message, ...more) =>
      onProgress?.(isOneByOne ? message : `[${nameOf(notebook)}] ${message}`, ...more),
  });
  if (signal?.aborted) throw new Interrupted();
  const [failure, ...others] = results.flatMap(({ status, error }) =>
    status === "failed" && error ? [error] : [],
  );
  for (const other of others) onProgress?.(describeError(other, repository.root), "warning");
  if (failure) throw failure;
  const ordered = notebooks.map((notebook) => runs.get(notebook) as PublishedRun);
  for (const { name, reason } of ordered.flatMap(({ checkFacts }) => checkFacts.variants ?? []))
    if (reason) warn(onProgress, `the values of ${name} are outdated: ${reason}`);
  return ordered;
}
