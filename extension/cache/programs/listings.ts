// The folders that programs listed, and which of the names in them can have mattered.
import path from "node:path";
import { namesIn } from "../../../server/base/paths";
import type { WatchEvent } from "../../watcher/events";
import { listNames } from "../diskInputs";
import type { ListingRule } from "../keys";
import type { Listing } from "../observation";
import { PYTHON, SHELL } from "./languages";
import type { Program } from "./processes";

const WILDCARD = /[*?[]/;
const PYTHON_LISTERS = /\b(listdir|scandir|i?r?glob|iterdir|walk|copytree|make_archive)\s*\(/;
const WHOLE_PATHS =
  /\b(getcwd|cwd|abspath|realpath|resolve|absolute|__file__|argv|environ|r\.\w+)\b|["'][/~]/;

/** For a pattern, the deepest folder without a wildcard. */
export function listedFolder({ kind, text }: WatchEvent): string {
  let folder = kind === "glob" ? path.dirname(text) : text;
  while (kind === "glob" && WILDCARD.test(folder)) folder = path.dirname(folder);
  return folder;
}

/** `directory` is the chunk's. `isLater` tells the files that the step made only afterwards. */
export function describeListing(
  event: WatchEvent,
  folder: string,
  program: Program,
  directory: string,
  isLater: (file: string) => boolean,
): Listing {
  const holdsModules =
    folder === directory || program.scripts.some((script) => path.dirname(script) === folder);
  const rule = ruleOf(event, program, holdsModules);
  const names = rule.recursive ? listNames(folder, rule) : namesIn(folder);
  return {
    ...{ path: folder, isAbsolute: event.isAbsolute && program.language !== PYTHON, ...rule },
    names: names.filter(
      (name) => (rule.hidden || !name.startsWith(".")) && !isLater(path.join(folder, name)),
    ),
  };
}

/** To import, Python lists the folder of each script, and the one that it runs in. */
function ruleOf(
  { kind, text, isAbsolute }: WatchEvent,
  program: Program,
  holdsModules: boolean,
): ListingRule {
  const { language, name, arguments: words } = program;
  const recursive = kind === "list-tree" || (kind === "glob" && WILDCARD.test(path.dirname(text)));
  if (language === SHELL)
    return { recursive, ...matchGlobs(program.text + program.toolText, text) };
  // An import gives a whole path, which the script itself would have to work out.
  const mayBeOwn =
    PYTHON_LISTERS.test(program.text) && (!isAbsolute || WHOLE_PATHS.test(program.text));
  if (language === PYTHON && holdsModules && !mayBeOwn)
    return { hidden: false, recursive, pattern: "\\.(py|so)$" };
  const hidden = name !== "ls" || words.some((word) => /^-\w*[aAf]|^--a(ll|lmost)/.test(word));
  return { hidden, recursive };
}

/** A shell lists a folder only for a pattern, so only the names that one of its patterns fits count. */
function matchGlobs(script: string, folder: string): Pick<ListingRule, "hidden" | "pattern"> {
  const globs = script
    .replace(/\$\{[^}]*\}|\$\([^)]*\)|\$\w+|\{[^}\s]*\}/g, "\u0001")
    .replace(/\$[?*]|(^|\s)\[\[?\s/gm, " ")
    .replace(/["'\\]/g, "")
    .split(/[\s\0;|&<>()=]+/)
    .flatMap((word) =>
      word.split("/").filter((part, index, parts) => {
        const above = parts[index - 1] ?? "";
        const isElsewhere =
          /^[\w-][\w.-]*$/.test(above) && above !== path.basename(path.resolve(folder));
        return WILDCARD.test(part) && !isElsewhere;
      }),
    );
  const patterns = globs.map((glob) =>
    glob.replace(/\[[^\]]*\]?|[^\w,-]/gu, (part) => (part === "." ? "\\." : ".*")),
  );
  // A pattern may then be in a variable, or have a syntax of its own.
  const isOpen = globs.length === 0 || /\b(shopt|setopt|GLOBIGNORE)\b|[!@+*?]\(/.test(script);
  return {
    hidden: isOpen || globs.some((glob) => !/^[\w*?[]/.test(glob)),
    pattern: isOpen ? undefined : `^(${[...new Set(patterns)].sort().join("|")})$`,
  };
}
