import type { Workspace } from "../workspace";
import { completion } from "./completion";
import type { Feature } from "./feature";
import { quickFixes } from "./fixes";
import { namesFeature } from "./names";
import { refactorings } from "./refactor";

/** Where one answer is wanted, the first topic that has one gives it. */
export const allFeatures: ((workspace: Workspace) => Feature)[] = [
  namesFeature,
  completion,
  quickFixes,
  refactorings,
];
