// Checks on what the run was seen to do.
import { displayPath } from "../../server/base/errors";
import { diskFiles } from "../../server/document/files";
import { describeHazards, failing, type HazardCheck } from "../cache/hazards";
import { mayHideHazards, resultHazardsOf, type ChunkProvenance } from "../provenance/runReport";
import {
  afterRun,
  count,
  placeOf,
  type CheckInput,
  type CheckRule,
  type Finding,
  type Fix,
} from "./check";
import { findLockFile, parseLock } from "./renvLock";

function openChunk(
  text: string,
  chunk: ChunkProvenance | undefined,
  { notebook }: CheckInput,
): Fix {
  return {
    text,
    action: "open",
    location: { file: notebook.document.file, line: chunk?.line ?? 1 },
  };
}

/** The chunks with a hazard that bears on a check, and a list that says which. */
function findHazardous(
  chunks: ChunkProvenance[],
  check: HazardCheck,
): { first?: ChunkProvenance; lists: Finding["lists"] } {
  const found = chunks
    .map((chunk) => ({ chunk, hazards: failing(check, resultHazardsOf(chunk)) }))
    .filter(({ hazards }) => hazards.length > 0);
  const items = found.map(
    ({ chunk, hazards }) =>
      `${placeOf(chunk)} ${describeHazards(hazards)}${chunk.isKept ? ", which cache=TRUE sets aside" : ""}`,
  );
  return { first: found[0]?.chunk, lists: [{ title: "Where", items }] };
}

/** A pass, unless the report may have left out a hazard of one of these chunks. */
function passUnlessHidden(summary: string, suspects: ChunkProvenance[]): Finding {
  const items = suspects.filter(mayHideHazards).map(placeOf);
  if (items.length === 0) return { state: "passed", summary };
  return {
    state: "unknown",
    summary: "not recorded in full by an earlier release",
    lists: [{ title: "Where", items }],
    fix: { text: "Run the whole notebook.", action: "run" },
  };
}

export const emptyEnvironment: CheckRule = {
  id: "empty-environment",
  title: "Environment",
  why: "Objects that exist before the first chunk can change the results unseen.",
  judge: afterRun(({ startingVariables }) =>
    startingVariables.length === 0
      ? { state: "passed", summary: "empty" }
      : {
          state: "failed",
          summary: `${count(startingVariables.length, "object")} present`,
          lists: [{ title: "Made by the profile", items: startingVariables }],
          fix: {
            text: "Move their definitions from .Rprofile into a script that the notebook sources.",
          },
        },
  ),
};

export const seedSet: CheckRule = {
  id: "seed",
  title: "Seed",
  why: "Random draws repeat only from a fixed seed.",
  judge: afterRun(({ seed, chunks }, input) => {
    const unseeded = findHazardous(chunks, "seed");
    const drawing = chunks.filter(({ drawsRandomNumbers }) => drawsRandomNumbers);
    if (!unseeded.first) return passUnlessHidden(`set.seed(${seed})`, drawing);
    const fix = openChunk(
      "Give set.seed() a number, and keep .Random.seed.",
      unseeded.first,
      input,
    );
    return {
      state: "failed",
      summary: "lost during the run",
      lists: unseeded.lists,
      fix,
    };
  }),
};

function describeCached(chunk: ChunkProvenance): string {
  const hazards = chunk.isKept ? describeHazards(resultHazardsOf(chunk)) : "";
  return placeOf(chunk) + (hazards && `, kept though it ${hazards}`);
}

export const noCachedChunks: CheckRule = {
  id: "no-cache",
  title: "Cache",
  why: "One run from top to bottom is the surest proof that the notebook gives these results.",
  judge: afterRun(({ chunks }, { page, requiresFreshRun }) => {
    const onPage = page?.chunks.filter(({ isCached }) => isCached) ?? [];
    const cached = onPage.length > 0 ? onPage : chunks.filter(({ isCached }) => isCached);
    if (cached.length === 0) return { state: "passed", summary: "none used" };
    const used = `${count(cached.length, "result")} from the cache`;
    const lists = [{ title: "From earlier runs", items: cached.map(describeCached) }];
    if (onPage.length > 0) {
      const text = "Publish it afresh. Publishing does so unless told otherwise.";
      return { state: "failed", summary: used, lists, fix: { text, action: "publish" } };
    }
    if (requiresFreshRun) {
      const text = "Run the notebook afresh. Publishing does so unless told otherwise.";
      return { state: "failed", summary: used, lists, fix: { text, action: "run-afresh" } };
    }
    // The cache is there to be used while the notebook is worked on.
    const text = "Nothing needs mending, since publishing runs every chunk.";
    return {
      state: "passed",
      summary: `${used} while you work`,
      lists,
      fix: { text, action: "run-afresh" },
    };
  }),
};

export const insideProject: CheckRule = {
  id: "inside-project",
  title: "Files outside the project",
  why: "Someone who clones the project will not have a file that lies outside it.",
  judge: afterRun(({ outside, chunks }, input) => {
    if (outside.length === 0) return { state: "passed", summary: "none read" };
    const reader = chunks.find(({ filesRead }) => filesRead.some((name) => outside.includes(name)));
    const fix = openChunk("Copy each into the project, and read it from there.", reader, input);
    return {
      state: "failed",
      summary: `${outside.length} read`,
      lists: [{ title: "Outside", items: outside }],
      fix,
    };
  }),
};

export const nothingUnrecorded: CheckRule = {
  id: "network-and-clock",
  title: "Network and clock",
  why: "What comes from the network or the clock can differ in the next run. A date stamp in the front matter does not count.",
  judge: afterRun(({ chunks }, input) => {
    const sure = findHazardous(chunks, "network-and-clock");
    if (sure.first) {
      const text = "Save downloads as files of the project, and pass dates in as parameters.";
      return {
        state: "failed",
        summary: "used, and not recorded",
        lists: sure.lists,
        fix: openChunk(text, sure.first, input),
      };
    }
    const unsure = findHazardous(chunks, "unwatched");
    const results = chunks.filter((chunk) => resultHazardsOf(chunk).length > 0);
    if (!unsure.first) return passUnlessHidden("not used", results);
    const fix = openChunk("Make sure that this code uses neither.", unsure.first, input);
    return {
      state: "unknown",
      summary: "other programs cannot be watched",
      lists: unsure.lists,
      fix,
    };
  }),
};

export const packagesMatchLock: CheckRule = {
  id: "renv-lock",
  title: "Packages",
  why: "renv.lock restores the same packages only if it names the versions that ran.",
  judge(input) {
    const { project } = input.notebook;
    const file = findLockFile(project, input.report);
    const name = input.report?.renv?.lockfile ?? displayPath(file, project.root);
    const text = diskFiles.read(file);
    if (text === undefined) return { state: "skipped", summary: `no ${name}` };
    const locked = parseLock(text);
    if (!locked) {
      return {
        state: "failed",
        summary: `${name} cannot be read`,
        fix: { text: "Mend its JSON.", action: "open", location: { file, line: 1 } },
      };
    }
    return afterRun(({ packages }) => {
      const items = packages.flatMap(({ name, version }) => {
        const wanted = Object.hasOwn(locked, name) ? locked[name]?.Version : undefined;
        const isSame = String(wanted).replaceAll("-", ".") === version.replaceAll("-", ".");
        return isSame ? [] : [`${name} ${version} ran; the lock has ${wanted ?? "no entry"}`];
      });
      if (items.length === 0) return { state: "passed", summary: `match ${name}` };
      const fix = {
        text: "Run renv::restore() to get the locked versions, or renv::snapshot() to lock these.",
      };
      return {
        state: "failed",
        summary: `${items.length} not as in ${name}`,
        lists: [{ title: "Differences", items }],
        fix,
      };
    })(input);
  },
};
