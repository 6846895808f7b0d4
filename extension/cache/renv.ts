// The renv project that R loaded as it started. See r/track/renv.R.

/** Paths are absolute, and need not exist. R leaves a field null where it has no value. */
export interface RenvFacts {
  lockfile: string;
  settings?: string | null;
  /** Names the profile to use, unless RENV_PROFILE does. */
  profileFile: string;
  profile?: string | null;
}

/** Paths are named as in dependency keys. */
export interface RenvProject {
  lockfile: string;
  /** All that decides which packages the project has, the lock file included. */
  files: string[];
  profile?: string;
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
