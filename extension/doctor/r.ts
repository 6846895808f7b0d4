// Which R runs notebooks, and whether it has the packages that knit them.
import { describeError, UserError } from "../../server/base/errors";
import { linesOf, runRScript } from "../checks/rScript";
import { findR } from "../kernels/findR";
import {
  oncePerVisit,
  type Advice,
  type Examination,
  type Finding,
  type Visit,
} from "./examination";
import { temporaryFolder } from "./programs";

const INSTALL_R = "Install R from https://cran.r-project.org";
const NAME_R = "give its path in the setting selvage.r, or in SELVAGE_R for the command line";

async function askR(visit: Visit, signal: AbortSignal, skipsProfile = false): Promise<string> {
  const options = { r: visit.r, directory: visit.scratch(), signal, skipsProfile };
  const printed = await runRScript("doctor.R", options);
  if (linesOf(printed, "done").length > 0) return printed;
  throw new UserError("It ended without running the R code that it was given.");
}

const describeR = oncePerVisit(askR);

export const r: Examination = {
  id: "r",
  title: "R",
  group: "Tools",
  needs: [temporaryFolder],
  advice: {
    text:
      "Start this R in a terminal, and see that it reaches its prompt without an error or a " +
      `question. If it does not, install it again. To use another R, ${NAME_R}.`,
    action: "select-r",
  },
  async examine(visit, signal) {
    let path: string | undefined;
    try {
      path = findR(visit.r);
    } catch (error) {
      const fix: Advice = { text: describeError(error, ""), action: "select-r" };
      return { state: "failed", summary: "the chosen one is not there", fix };
    }
    if (!path) return describeEmbedded(visit);
    try {
      const [version = ""] = linesOf(await describeR(visit, signal), "version");
      return { state: "passed", summary: version, version, path };
    } catch (error) {
      signal.throwIfAborted();
      const failure = { state: "failed", path, detail: describeError(error, "") } as const;
      if (!(await askR(visit, signal, true).catch(() => undefined)))
        return { ...failure, summary: "does not start", fix: this.advice };
      const profile = process.env.R_PROFILE_USER || "~/.Rprofile";
      const fix = { text: `Mend ${profile}. R starts without it.` };
      return { ...failure, summary: "stops in your profile", fix };
    }
  },
};

function describeEmbedded(visit: Visit): Finding {
  const isChosen = !!(visit.r || process.env.SELVAGE_R);
  const remedy = isChosen
    ? "To use this machine's R, clear the setting selvage.r and the variable SELVAGE_R."
    : `${INSTALL_R}. If you have one, ${NAME_R}.`;
  return {
    state: "warning",
    summary: isChosen ? "the embedded one is chosen" : "not found, so the embedded one is used",
    fix: { text: `The embedded R has base packages only. ${remedy}`, action: "select-r" },
    hasStandIn: true,
  };
}

function examinePackage(name: string, without: string): Examination {
  const command = `install.packages("${name}")`;
  const advice = {
    text: "Install it again, with any package that the message names. In R:",
    command,
  };
  return {
    id: name,
    title: name,
    group: "Tools",
    needs: [r],
    advice,
    async examine(visit, signal) {
      if (!findR(visit.r)) return { state: "skipped", summary: "needs an installed R" };
      const printed = await describeR(visit, signal);
      const [path] = linesOf(printed, `${name} path`);
      const [version] = linesOf(printed, `${name} version`);
      if (version) return { state: "passed", summary: version, version, path };
      if (path) {
        const detail = linesOf(printed, `${name} error`).join("\n");
        return { state: "failed", summary: "does not load", path, detail, fix: advice };
      }
      return {
        state: "warning",
        summary: "not installed",
        detail: `R looked in ${linesOf(printed, "library").join(", ")}`,
        fix: { text: `${without} In R:`, command },
      };
    },
  };
}

export const knitr = examinePackage(
  "knitr",
  "Without it, a small evaluator runs chunks, and refuses hooks, widgets and most engines.",
);

export const rmarkdown = examinePackage(
  "rmarkdown",
  "Without it, you get Selvage's built-in page in place of the format that you name.",
);
