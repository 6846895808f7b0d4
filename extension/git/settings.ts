// What each git command keeps of the user's set-up. Whatever decides content stays: attributes,
// filters, line ends, hooks, signing and credentials. Whatever only shapes an answer is fixed here.

/** For every command whose output is parsed. */
const PLAIN_ANSWERS = {
  "color.ui": "false",
  "core.ignoreStat": "false",
  "diff.orderFile": "/dev/null",
  "diff.relative": "false",
  "diff.renames": "true",
  "i18n.logOutputEncoding": "UTF-8",
  "log.follow": "false",
  "log.showRoot": "true",
  "log.showSignature": "false",
};

/** These run the user's hooks and helpers, which would inherit any setting given here. */
export const USERS_COMMANDS = ["commit", "tag", "push", "init"];

/** Git sets most of these for its hooks. They would point our commands at other files. */
const LOCATION_VARIABLE = new RegExp(
  `^GIT_(${[
    "DIR|COMMON_DIR|(IMPLICIT_)?WORK_TREE|PREFIX|INDEX_FILE|CONFIG",
    "OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|QUARANTINE_PATH|GRAFT_FILE|SHALLOW_FILE",
    "[A-Z]+_PATHSPECS|REDIRECT_STD[A-Z]+",
  ].join("|")})$`,
  "i",
);

export function settingArguments(command: string, own: Record<string, string> = {}): string[] {
  // Messages reach git as UTF-8, whatever the user's terminal would send.
  const fixed = USERS_COMMANDS.includes(command)
    ? command === "commit" && { "i18n.commitEncoding": "UTF-8" }
    : command !== "config" && PLAIN_ANSWERS;
  return Object.entries({ ...fixed, ...own }).flatMap(([key, value]) => ["-c", `${key}=${value}`]);
}

export function gitEnvironment(own: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !LOCATION_VARIABLE.test(name));
  // Reading must not rewrite the user's index.
  return { ...Object.fromEntries(inherited), GIT_OPTIONAL_LOCKS: "0", ...own };
}
