// The door to the cache. Other folders import only this file and the three that describe stored
// data: keys.ts, hazards.ts and record.ts.

// Looking steps up, and storing their runs.
export { NotebookCache } from "./notebookCache";
export type { Lookup, Miss, PendingFiles } from "./lookup";
export { OwnRuns } from "./ownRuns";
export { describeKey } from "./reasons";
export { describeStep, type Step } from "./step";
export { Store } from "./store";

// R's state between two steps, and what of it may yet change.
export { hasStrayIndexes } from "./essences";
export { StateHashes } from "./stateHashes";
export { sourcesOf, Uncertainty, type Doubt } from "./uncertainty";

// Running a step in that state.
export { blockWork, ProcessKeeper, type StartRequest } from "./process/processKeeper";
export { restoreForConsole, type ConsoleState } from "./process/consoleState";
export { divide } from "./parts";
export { runInParts } from "./process/chunkInParts";
export {
  CompiledStateMissed,
  PackagesMissed,
  RestoreFailed,
  RunsNeeded,
} from "./process/processState";
export type { Execution, Work } from "./process/trackedKernel";

// Making sense of what a record or a page names.
export { digestPublishedListing, isListed } from "./diskInputs";
export { AMBIENT_VARIABLES, R_PACKAGES } from "./knownFunctions";

// The store's size.
export { cacheLimit, clearStore, measureStore, pruneStore } from "./prune";
export { keepUnshared, sharedRoot } from "./sharedStore";
export { readChecked, STORE_NAME, storeFolder, writeChecked } from "./storeFiles";
