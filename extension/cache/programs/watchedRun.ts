// What the watcher adds to the tracker's account of a step, and which hazards it thereby lifts.
import path from "node:path";
import { KERNEL, type EventKind, type WatchEvent } from "../../watcher/events";
import type { WatchedStep } from "../../watcher/watcher";
import type { Trace } from "../../kernels/kernel";
import type { DiskInputs } from "../diskInputs";
import { hasHazard, type Hazard } from "../hazards";
import type { InferredEffects } from "../inferredEffects";
import { keyOf, type Key } from "../keys";
import { PLAIN_RETICULATE, PROGRAM_ENGINES } from "../knownFunctions";
import { runsPython } from "../knownPackages";
import type { Observation, Watching } from "../observation";
import type { StateHashes } from "../stateHashes";
import { findNeeds, keysShownBy } from "./needs";
import { PYTHON, R } from "./languages";
import { findNetworkUse } from "./network";
import { Places } from "./places";
import { findEscapes, findPrograms, readScripts, type Program } from "./processes";
import { WatchedFiles } from "./watchedFiles";

/** A step as the tracker alone has it. */
export interface Tracked {
  observation: Observation;
  inferred: InferredEffects;
}

export interface WatchedRun extends Tracked {
  /** Dependencies beyond those that follow from the observation. */
  keys: Key[];
  /** The names of those that the step's code ran. */
  programs: string[];
  /** The user's scripts that they ran. */
  scripts: string[];
}

interface Surroundings {
  watching: Watching;
  trace: Trace;
  state: StateHashes;
  disk: DiskInputs;
  directory: string;
  /** Selvage's folders outside the project. */
  ownFolders: string[];
}

/** The tracker gives up on these only because it cannot see the files. */
const ABOUT_FILES: Hazard["kind"][] = ["archive", "numbered-images"];

const SELF_TIMING = /(^|[\s;(])time\s|\bSECONDS\b/;

export function joinWatched(
  watched: WatchedStep,
  tracked: Tracked,
  surroundings: Surroundings,
): WatchedRun {
  const { observation, inferred } = tracked;
  const { watching, state, disk, directory } = surroundings;
  const { events } = watched;
  // R runs programs on its own account too, as for the time zone.
  const runsPrograms =
    hasHazard(observation.hazards, "program") || hasHazard(inferred.hazards, "engine");
  const places = findPlaces(events, observation, surroundings);
  const programs = findPrograms(events);
  const kernel = programs.get(KERNEL) as Program;
  if (watching.hasPython && inferred.addsOutsideCode) kernel.language = PYTHON;
  const counted = [...programs.values()].filter((program) =>
    program === kernel ? kernel.language : runsPrograms,
  );
  for (const program of counted) readScripts(program, places);
  const code = codeOf(surroundings.trace);
  if (kernel.language) kernel.text += `\n${code}`;
  const allCode = [code, ...counted.map(({ text }) => text)].join("\n");
  const needs = counted.map((program) => findNeeds(program, allCode, inferred.words));
  const files = new WatchedFiles(events, {
    observation,
    programs,
    counted,
    places,
    disk,
    directory,
  });
  const network = findNetworkUse(runsPrograms ? [...programs.values()] : [kernel], watching.port);
  const has = (wanted: EventKind): boolean => events.some(({ kind }) => kind === wanted);
  const isLifted = ({ kind, subject = "" }: Hazard): boolean => {
    if (kind === "network") return network.length === 0 && has("listen");
    if (kind === "engine" && subject === "python") return isPlainPython(inferred, state);
    const isProgram = kind === "program" || (kind === "engine" && PROGRAM_ENGINES.has(subject));
    return isProgram ? has("start") || has("run") : ABOUT_FILES.includes(kind);
  };
  const folders = observation.folders.filter(({ isWide, changed }) => !isWide && !changed[0]);
  const isReliedOn =
    [...observation.hazards, ...inferred.hazards].some(isLifted) ||
    folders.length < observation.folders.length;
  const named = findNamed(counted, code);
  const variables = needs.flatMap((each) => each.variables);
  return {
    inferred: { ...inferred, hazards: inferred.hazards.filter((hazard) => !isLifted(hazard)) },
    observation: {
      ...observation,
      ...{ files: files.files, listings: [...observation.listings, ...files.listings], folders },
      environment: [...observation.environment, ...variables],
      hazards: [
        ...observation.hazards.filter((hazard) => !isLifted(hazard)),
        ...findEscapes(watched, programs).filter(({ kind }) => runsPrograms || kind === "escapes"),
        ...[network, files.hazards, ...needs.map(({ hazards }) => hazards)].flat(),
      ],
      isTimed: observation.isTimed || (runsPrograms && SELF_TIMING.test(allCode)),
      runsPrograms: counted.length > 0,
    },
    keys: [
      ...files.keys,
      ...needs.flatMap(({ keys }) => keys),
      ...named.flatMap(keysShownBy),
      ...(isReliedOn ? [keyOf("watcher")] : []),
    ],
    programs: named,
    scripts: counted.flatMap(({ scripts }) => scripts).filter((file) => disk.holds(file)),
  };
}

function codeOf({ chunks }: Trace): string {
  return chunks.flatMap(({ code, isEvaluated }) => (isEvaluated ? code : [])).join("\n");
}

function findPlaces(
  events: WatchEvent[],
  { libraries }: Observation,
  { watching, disk, ownFolders }: Surroundings,
): Places {
  return new Places({
    root: disk.root,
    ignored: [...watching.ignored, ...ownFolders],
    scratch: watching.scratch,
    libraries: [watching.home, ...libraries],
    programs: [
      watching.home,
      ...events.flatMap(({ kind, text }) => (kind === "start" || kind === "library" ? text : [])),
    ],
  });
}

/** By the names that they were called by: `awk`, where that leads to mawk. */
function findNamed(programs: Program[], code: string): string[] {
  // What R itself asks of the shell as it starts is none of the user's code.
  const hasR = programs.some(({ language }) => language === R);
  const texts = programs.flatMap(({ text, scripts }) => (hasR && !scripts[0] ? [] : text));
  const words = new Set([code, ...texts].flatMap((text) => text.match(/[\w.+-]+/g) ?? []));
  const names = programs.flatMap(({ events }) =>
    events.flatMap(({ kind, text }) =>
      kind === "run" || kind === "spawn" ? path.basename(text) : [],
    ),
  );
  return [...new Set(names)].filter((name) => words.has(name)).sort();
}

/** R code can reach any of Python, by names that say nothing. It passes only if it takes values. */
function isPlainPython({ words, code }: InferredEffects, state: StateHashes): boolean {
  const reached = [
    ...[...words].filter((word) => runsPython(state.providerOf(word))),
    ...(code.packages.some(runsPython)
      ? code.calls.filter((name) => /^(import|py_|repl_)/.test(name))
      : []),
  ];
  return reached.every((name) => PLAIN_RETICULATE.has(name));
}
