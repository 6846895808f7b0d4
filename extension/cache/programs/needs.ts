// What one program depends on besides files: its variables, the clock, chance and the machine.
import type { EventKind } from "../../watcher/events";
import type { Hazard } from "../hazards";
import { keyOf, type Key } from "../keys";
import { PASSING_VARIABLES } from "../knownFunctions";
import { PYTHON, R, SHELL } from "./languages";
import type { Program } from "./processes";

export interface Needs {
  hazards: Hazard[];
  variables: string[];
  keys: Key[];
}

/** libc and the loader read these without `getenv`. */
const LIBC_VARIABLES = [
  ...["LANG", "LC_ALL", "LC_COLLATE", "LC_CTYPE", "LC_MESSAGES", "LC_NUMERIC", "LC_TIME"],
  ...["LD_LIBRARY_PATH", "BASH_ENV", "CDPATH"],
];

/**
 * These count only where the user's own code names them. Most lead to files, which are watched, and
 * hostKeys.ts has the rule for thread counts.
 */
const INDIRECT_VARIABLES =
  /^(PATH|HOME|USER|LOGNAME|SHELL|XDG_\w+|DISPLAY|WAYLAND_DISPLAY|TERM|\w+_NUM_THREADS)$/;

const HOME_WORDS = /(^|[\s\0"'=:])~\/|\b(cd|echo) ~|\b(HOME|expanduser)\b|\.home\(/;

/** Their result is the state of the machine, by calls that take no path. */
const REPORTERS = /^(df|who|w|uptime|users|last|tty|ip|ifconfig|ss|nvidia-smi|getent|lsblk)$/;
const MACHINE_READERS = /^(hostname|hostid|whoami|id|groups|logname|uname)$/;
const PLACE_READERS = /^(pwd|realpath|readlink)$/;

/** They draw only to name a file, to salt a table, or for a key that nothing shows. */
const HARMLESS_DRAWS = /^(mktemp|cp|mv|ln|git|sed|tar|rsync|gcc|cc1\w*|ld.*|as)$/;

/** A process asks these about itself, or about hardware that no result should depend on. */
const STEADY_LIVE_FILE =
  /^\/dev\/(null|zero|full|tty|pts|ptmx|std|fd|shm)|^\/proc\/(self|thread-self|\d+\/(fd|maps|exe|cgroup|mountinfo|task)|filesystems|mounts|cgroups|sys\/(vm|crypto|kernel\/(?!random)))|^\/sys\/(devices\/system|fs\/(cgroup|selinux)|kernel\/mm)|^\/(dev|proc|sys)$/;
const SIZING_FILE = /^\/proc\/(meminfo|cpuinfo|stat)$/;

/** `code` stands in for a script that the watcher could not read. */
export function findNeeds(program: Program, code: string, words: Set<string>): Needs {
  const { language, name, events } = program;
  // A worker gets its code from R, where it may be any function that the step can reach.
  const sent = isWorker(program) ? [code, ...[...words].map((word) => `${word}(`)] : [];
  const text = [
    program.text,
    ...sent,
    program.hasUnseenCode || language?.readsInput ? code : "",
  ].join("\n");
  const says = (words: RegExp | undefined): boolean => !!words?.test(text);
  const hazards: Hazard[] = [];
  const subject = language === SHELL ? "the shell" : name || "Python";
  const add = (kind: Hazard["kind"], what?: string): number =>
    hazards.push({ kind, subject: what });

  if (says(language?.clock) || (trustsDates(program) && count(program, "date") > 0))
    add("clock", subject);
  // The notebook's own Python is asked whether it drew: see r/track/watcher.R.
  const mayDraw =
    name !== "" && language?.generators?.some(([draws, seeds]) => says(draws) && !says(seeds));
  if (mayDraw || drew(program, text)) add("program-unseeded", subject);
  if (says(language?.processId)) add("process-id");
  if (says(language?.wholeEnvironment) || printsEnvironment(program)) add("whole-environment");
  if (name === "find" && /-[acm](time|min)\b/.test(text)) add("clock", subject);
  if (REPORTERS.test(name)) add("outside-input");
  if (language === SHELL && program.hasUnseenCode) add("program", name);
  for (const { kind, text: file } of events) {
    if ((kind !== "read" && kind !== "list") || !/^\/(dev|proc|sys)(\/|$)/.test(file)) continue;
    const isSteady = STEADY_LIVE_FILE.test(file) && file !== "/proc";
    const isOwnAffair =
      !text.includes(file) &&
      ((SIZING_FILE.test(file) && !/^(free|top|vmstat)$/.test(name)) ||
        (!!language && file === "/dev/urandom"));
    if (!isSteady && !isOwnAffair && !file.startsWith("/dev/shm/")) add("special-file", file);
  }

  const named = (source: string): string[] =>
    [...(language?.variables ? source.matchAll(language.variables) : [])].flatMap(
      ([, ...names]) => names.find(Boolean) ?? [],
    );
  const asked = events.filter(({ kind }) => kind === "variable").map((event) => event.text);
  const isShown = (variable: string): boolean =>
    !!language && says(new RegExp(`\\b${variable}\\b`));
  return {
    hazards,
    variables: [
      ...LIBC_VARIABLES,
      ...named(text),
      ...(name === "printenv" ? program.arguments : []),
      ...[...asked, ...named(program.toolText)].filter(
        (variable) => !INDIRECT_VARIABLES.test(variable) || isShown(variable),
      ),
    ].filter((variable) => /^\w+$/.test(variable) && !PASSING_VARIABLES.test(variable)),
    keys: [
      ...(says(language?.place) ? [keyOf("root")] : []),
      ...(says(language?.machine) ? [keyOf("machine")] : []),
      ...(language && says(HOME_WORDS) ? [keyOf("env", "HOME")] : []),
    ],
  };
}

/** For a program that the user's own code calls. Start-up scripts call these all the time. */
export function keysShownBy(name: string): Key[] {
  if (PLACE_READERS.test(name)) return [keyOf("root")];
  return MACHINE_READERS.test(name) ? [keyOf("machine")] : [];
}

function count({ events }: Program, wanted: EventKind, text?: string): number {
  return events.filter((event) => event.kind === wanted && (text ?? event.text) === event.text)
    .length;
}

function hasLoaded({ events }: Program, library: RegExp): boolean {
  return events.some(
    ({ kind, text }) => (kind === "library" || kind === "read") && library.test(text),
  );
}

/** A worker of R's logs when it started. Ruby and Python's libraries ask the date as they load. */
function trustsDates(program: Program): boolean {
  const { language, toolText, name } = program;
  if (language === R) return !isWorker(program);
  return language === PYTHON ? toolText !== "" : !name.startsWith("ruby");
}

function isWorker({ language, arguments: words }: Program): boolean {
  return language === R && words.some((word) => word.startsWith("MASTER="));
}

function drew(program: Program, text: string): boolean {
  const { language, name } = program;
  // R seeds itself once as it starts, and once more as parallel picks a port.
  if (language === R)
    return count(program, "clock-seed") > (hasLoaded(program, /\/parallel\.so$/) ? 2 : 1);
  if (language === PYTHON) return hasSeededPython(program, text);
  const isOwnSeed = count(program, "random") + count(program, "clock-seed") > 0;
  return !language && !HARMLESS_DRAWS.test(name) && isOwnSeed;
}

/** Each of Python's two modules takes a seed from the system as it loads. More is the script's doing. */
function hasSeededPython(program: Program, text: string): boolean {
  const more = (generator: string, module: RegExp): boolean =>
    count(program, "random", generator) > (hasLoaded(program, module) ? 1 : 0);
  // `RandomState(1)` takes one too, and then drops it.
  const dropsSeeds =
    /(random_state\s*=|RandomState\()\s*\d/.test(text) &&
    !/\bNone\b|(_rng|State|uuid4)\(\s*\)/.test(text);
  // tempfile has a generator of its own.
  const maySeedByChance = /\b(seed|Random)\(\s*[^\d\s]/.test(text);
  return (
    (more("numpy", /\/numpy\/random\/.*__init__/) && !dropsSeeds) ||
    (more("python", /\/python[\d.]+\/(__pycache__\/)?random\./) && maySeedByChance)
  );
}

function printsEnvironment(program: Program): boolean {
  const { name, arguments: words } = program;
  return name === "env"
    ? count(program, "run") === 0
    : name === "printenv" && words.every((word) => word.startsWith("-"));
}
