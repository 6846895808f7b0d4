// Choices that hold for a whole process. Each has a variable, which the editor's setting overrules.

const VARIABLES = {
  watcher: "SELVAGE_WATCHER",
  sharedCache: "SELVAGE_SHARED_CACHE",
} as const;

export type Preference = keyof typeof VARIABLES;

let chosen: Partial<Record<Preference, string>> = {};

export function setPreferences(settings: typeof chosen): void {
  chosen = settings;
}

export function preference(name: Preference): string | undefined {
  return chosen[name] || process.env[VARIABLES[name]] || undefined;
}

/** For another process of Selvage's, such as a job, to follow the same choices. */
export function preferenceVariables(): Record<string, string> {
  return Object.fromEntries(
    Object.entries(chosen).flatMap(([name, value]) =>
      value ? [[VARIABLES[name as Preference], value]] : [],
    ),
  );
}
