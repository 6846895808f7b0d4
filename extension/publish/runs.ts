// Runs the notebooks of a publish, before anything is committed.
import type { Notebook } from "../../server/document/model";
import type { Repository } from "../git/repository";
import type { SourceSnapshot } from "../git/sourceSnapshot";
import type { FormatChoice } from "../kernels/formats/request";
import { Interrupted } from "../kernels/kernel";
import { describeEdition } from "../project/editions";
import { warn } from "../run/progress";
import type { KnitOptions } from "../run/results";
import { runForPublishing, type PublishedRun } from "./sources";

export interface RunOptions extends Pick<KnitOptions, "r" | "signal" | "onProgress"> {
  /** Takes results from the cache, which the page then says. */
  useCache?: boolean;
  format?: Extract<FormatChoice, { kind: "builtin" }>;
}

/** `notebooks` are in build order, and so are their runs. */
export async function runAll(
  notebooks: Notebook[],
  repository: Repository,
  snapshot: SourceSnapshot,
  { r, format, signal, onProgress, useCache }: RunOptions,
): Promise<PublishedRun[]> {
  const mode = useCache ? "build" : "buildAfresh";
  const knitting = { r, format, signal, onProgress, mode } as const;
  const runs: PublishedRun[] = [];
  for (const notebook of notebooks) {
    if (signal?.aborted) throw new Interrupted();
    onProgress?.(`Running ${describeEdition(notebook, repository.root)}`);
    const run = await runForPublishing(notebook, repository, snapshot, knitting, runs);
    for (const { name, reason } of run.checkFacts.variants ?? [])
      if (reason) warn(onProgress, `the values of ${name} are outdated: ${reason}`);
    runs.push(run);
  }
  return runs;
}
