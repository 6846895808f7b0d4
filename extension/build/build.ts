// Builds several notebooks, and writes their outputs.
import path from "node:path";
import type { Notebook } from "../../server/document/model";
import { firstFormatOf } from "../kernels/formats/request";
import type { KnittedDocument } from "../page/knitDocument";
import { pageFile } from "../project/layout";
import type { KnitOptions } from "../run/results";
import type { Task } from "./executor";
import { whyOutdated } from "./outdated";
import { writeOutput } from "./output";
import { schedule, type Built, type ScheduleOptions, type Work } from "./schedule";

export type { Built };

export interface BuildOptions
  extends Pick<KnitOptions, "target" | "format" | "r">, ScheduleOptions {
  /** Without it, every chunk runs, nothing is tracked, and no cache is read or written. */
  useCache?: boolean;
  out?: string;
  isOneFile?: boolean;
  /** Leaves current pages as they are. */
  onlyOutdated?: boolean;
  /** Writes the main file in place of `writeOutput`, and gives its path. */
  write?: (knitted: KnittedDocument) => Promise<string>;
}

/** In the order given. */
export function buildAll(notebooks: Notebook[], options: BuildOptions): Promise<Built[]> {
  const { target, format, r, useCache, out, isOneFile, onlyOutdated, write } = options;
  const taskOf = (notebook: Notebook): Task => ({
    ...{ target, r, isOneFile },
    format: format?.kind === "first" ? firstFormatOf(notebook) : format,
    mode: useCache ? "build" : "plain",
    out: out && path.resolve(out),
  });
  const take: Work["take"] = async (notebook, { built, mustRun, knit, onProgress }) => {
    if (onlyOutdated && !mustRun) {
      built.reason = await whyOutdated(notebook, taskOf(notebook));
      if (!built.reason) {
        built.output = pageFile(notebook);
        return "current";
      }
    }
    const knitted = await knit();
    built.output = await (write?.(knitted) ?? writeOutput(knitted, { target, out, onProgress }));
    return "built";
  };
  return schedule(notebooks, { taskOf, take }, options);
}
