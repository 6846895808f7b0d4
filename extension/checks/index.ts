// The one list of checks, for the panel, the command line and the page.
import type { Check, CheckInput } from "./check";
import { relativePaths, sessionInformation } from "./codeRules";
import { inputsCommitted, notebookCommitted, versionControl } from "./gitRules";
import { packageIsCurrent, targetsAreCurrent, variantsAreCurrent } from "./projectRules";
import * as run from "./runRules";

export type { Check, CheckInput, Fix } from "./check";

/** workflowr's seven, in its order, then those that need a watched run. */
const RULES = [
  notebookCommitted,
  run.emptyEnvironment,
  run.seedSet,
  sessionInformation,
  run.noCachedChunks,
  relativePaths,
  versionControl,
  inputsCommitted,
  run.insideProject,
  run.nothingUnrecorded,
  run.packagesMatchLock,
  packageIsCurrent,
  targetsAreCurrent,
  variantsAreCurrent,
];

export function runChecks(input: CheckInput): Check[] {
  return RULES.filter(({ appliesTo }) => appliesTo?.(input) ?? true).map(
    ({ id, title, why, judge }) => {
      const { state, summary, lists = [], fix } = judge(input);
      return {
        id,
        title,
        state,
        summary,
        explanation: why,
        lists: lists.filter(({ items }) => items.length > 0),
        fix,
      };
    },
  );
}
