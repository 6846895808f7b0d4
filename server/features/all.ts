import type { PackageStore } from "../packages/store";
import type { Workspace } from "../workspace/workspace";
import { columns } from "./columns";
import { completion } from "./completion";
import type { Feature } from "./feature";
import { quickFixes } from "./fixes";
import { labels } from "./labels";
import { lenses } from "./lenses";
import { links } from "./links";
import { namesFeature } from "./names";
import { outline } from "./outline";
import { rCode } from "./rCode";
import { refactorings } from "./refactor";
import { targets } from "./targets";

/** Where one answer is wanted, the first topic that has one gives it. */
export const allFeatures: ((workspace: Workspace, packages: PackageStore) => Feature)[] = [
  labels,
  targets,
  namesFeature,
  links,
  lenses,
  outline,
  columns,
  completion,
  rCode,
  quickFixes,
  refactorings,
];
