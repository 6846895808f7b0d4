// Builds trial/trial.Rmd in a scratch folder, by the way that every notebook takes.
import fs from "node:fs";
import path from "node:path";
import { assetPath } from "../../server/base/assets";
import { keepUnshared } from "../cache";
import { describeRuntime } from "../kernels/kernel";
import { knitDocument, type DocumentOptions, type KnittedDocument } from "../page/knitDocument";
import type { ChunkReport } from "../run/results";
import { userFolder } from "../system/userFolder";
import { oncePerVisit, type Examination, type Visit } from "./examination";
import { pandoc } from "./programs";
import { knitr, r, rmarkdown } from "./r";

const group = "A trial notebook";
const REPORT_IT = "If that does not help, report it with this output.";

/** Its chunks sum and plot the doses in a file. */
class Trial {
  private readonly folder: string;
  private total = 0;
  readonly warnings = new Set<string>();

  constructor(private readonly visit: Visit) {
    this.folder = visit.scratch();
    keepUnshared(this.folder);
    // Written, since a copy would be read-only where the installation is.
    for (const name of fs.readdirSync(assetPath("trial")))
      fs.writeFileSync(path.join(this.folder, name), fs.readFileSync(assetPath("trial", name)));
    this.setDoses(10, 20, 12);
  }

  setDoses(...doses: number[]): void {
    this.total = doses.reduce((sum, dose) => sum + dose);
    fs.writeFileSync(path.join(this.folder, "doses.csv"), ["dose", ...doses, ""].join("\n"));
  }

  knit(signal: AbortSignal, format?: DocumentOptions["format"]): Promise<KnittedDocument> {
    const document = { file: path.join(this.folder, "trial.Rmd") };
    const onProgress = (message: string, kind?: "warning"): unknown =>
      kind && this.warnings.add(message);
    return knitDocument({ document }, { r: this.visit.r, signal, format, onProgress });
  }

  showsTotal(text: string): boolean {
    return text.includes(`total=${this.total}`);
  }

  /** Holds even if the plot below it failed. */
  hasTotal({ outputs }: KnittedDocument): boolean {
    return [...(outputs?.values() ?? [])].some(({ markdown }) => this.showsTotal(markdown));
  }
}

const firstRun = oncePerVisit(async (visit, signal) => {
  const trial = new Trial(visit);
  return { trial, first: await trial.knit(signal) };
});

export const runs: Examination = {
  id: "run",
  title: "Running",
  group,
  needs: [r],
  advice: {
    text:
      "Selvage talks to R through a port on 127.0.0.1, so let your firewall allow that. " +
      `Then try without your ~/.Rprofile, and update knitr. ${REPORT_IT}`,
  },
  async examine(visit, signal) {
    const { trial, first } = await firstRun(visit, signal);
    const { runtime, error } = first;
    if (!trial.hasTotal(first)) {
      if (error) throw error;
      return { state: "failed", summary: "a chunk gave the wrong output", fix: this.advice };
    }
    const summary = `chunks ran on ${describeRuntime(runtime)}`;
    if (!runtime.r?.lacks) return { state: "passed", summary };
    const fix = { text: "Update Selvage, or install an earlier knitr." };
    return { state: "warning", summary, fix, hasStandIn: true };
  },
};

export const plots: Examination = {
  id: "plot",
  title: "Plots",
  group,
  needs: [runs],
  advice: {
    text:
      "R must be able to write a PNG file. On macOS it may need XQuartz, and on Linux a build " +
      "with cairo. Look also for a graphics setting in ~/.Rprofile. To try it in R:",
    command: "png(tempfile()); plot(1); dev.off()",
  },
  async examine(visit, signal) {
    const { error, figures } = (await firstRun(visit, signal)).first;
    if (error) throw error;
    return figures.some(({ content }) => content.length > 0)
      ? { state: "passed", summary: "a plot was drawn" }
      : { state: "failed", summary: "no picture was made", fix: this.advice };
  },
};

export const caches: Examination = {
  id: "cache",
  title: "Cache",
  group,
  needs: [runs],
  advice: {
    text:
      `See that the disk has room, and that you can write ${userFolder()}. ` +
      `Then try without your ~/.Rprofile. ${REPORT_IT}`,
  },
  async examine(visit, signal) {
    const { trial } = await firstRun(visit, signal);
    const failure = { state: "failed", fix: this.advice } as const;
    const rerun = (await trial.knit(signal)).chunks.filter(({ status }) => status === "ran");
    // Without a stored key, results are reused here and by no other process.
    if (rerun.length > 0 || trial.warnings.size > 0) {
      const detail = [...trial.warnings, ...rerun.map(describeRerun)].join("\n");
      return { ...failure, summary: "results are not kept", detail };
    }
    trial.setDoses(10, 20, 30, 40);
    const changed = await trial.knit(signal);
    if (trial.hasTotal(changed))
      return { state: "passed", summary: "results were reused, until their data changed" };
    if (changed.error) throw changed.error;
    const text = "Report it with this output. Until it is mended, build with --no-cache.";
    return { state: "failed", summary: "a changed data file went unnoticed", fix: { text } };
  },
};

function describeRerun({ label, reason }: ChunkReport): string {
  return `The chunk "${label}" ran again: ${reason}`;
}

export const makesDocument: Examination = {
  id: "html-document",
  title: "Output formats",
  group,
  needs: [plots, knitr, rmarkdown, pandoc],
  advice: {
    text: "Until this is mended, build with --page builtin. Update pandoc, and in R:",
    command: 'install.packages("rmarkdown")',
  },
  async examine(visit, signal) {
    const { trial } = await firstRun(visit, signal);
    const { error, rendered } = await trial.knit(signal, { kind: "named", name: "html_document" });
    if (error) throw error;
    return trial.showsTotal(Buffer.from(rendered?.content ?? []).toString())
      ? { state: "passed", summary: "rmarkdown made an html_document" }
      : { state: "failed", summary: "the page lacks the chunks' output", fix: this.advice };
  },
};
