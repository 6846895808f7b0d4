// The renv project that R loaded as it started. See r/track/renv.R.
import type { RenvProject } from "./record";

/** Paths are absolute, and need not exist. R leaves a field null where it has no value. */
export interface RenvFacts {
  lockfile: string;
  settings?: string | null;
  /** Names the profile to use, unless RENV_PROFILE does. */
  profileFile: string;
  profile?: string | null;
}

export function describeRenv(
  { lockfile, settings, profileFile, profile }: RenvFacts,
  nameOf: (file: string) => string,
): RenvProject {
  return {
    lockfile: nameOf(lockfile),
    files: [lockfile, settings, profileFile].flatMap((file) => (file ? nameOf(file) : [])),
    profile: profile ?? undefined,
  };
}
