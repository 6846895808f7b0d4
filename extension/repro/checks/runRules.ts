// Checks on what the run was seen to do.
import path from "node:path";
import { diskFiles } from "../../../server/document/files";
import type { ChunkProvenance } from "../runReport";
import {
  afterRun,
  count,
  placeOf,
  type CheckInput,
  type CheckRule,
  type Finding,
  type Fix,
} from "./check";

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

function listUnrecorded(chunks: ChunkProvenance[]): Finding["lists"] {
  return [
    { title: "Where", items: chunks.map((chunk) => `${placeOf(chunk)} ${chunk.unrecorded}`) },
  ];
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
    const unseeded = chunks.filter(({ unrecorded }) => /\bseed\b/.test(unrecorded ?? ""));
    if (unseeded.length === 0) return { state: "passed", summary: `set.seed(${seed})` };
    const fix = openChunk("Give set.seed() a number, and keep .Random.seed.", unseeded[0], input);
    return {
      state: "failed",
      summary: "lost during the run",
      lists: listUnrecorded(unseeded),
      fix,
    };
  }),
};

export const noCachedChunks: CheckRule = {
  id: "no-cache",
  title: "Cache",
  why: "One run from top to bottom is the surest proof that the notebook gives these results.",
  judge: afterRun(({ chunks }) => {
    const cached = chunks.filter(({ isCached }) => isCached);
    if (cached.length === 0) return { state: "passed", summary: "none used" };
    return {
      state: "failed",
      summary: `${count(cached.length, "result")} from the cache`,
      lists: [{ title: "From earlier runs", items: cached.map(placeOf) }],
      fix: {
        text: "Run the notebook afresh. Publishing does so unless told otherwise.",
        action: "run-afresh",
      },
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
    const matching = (pattern: RegExp): ChunkProvenance[] =>
      chunks.filter(
        ({ unrecorded, isFrontMatter }) =>
          pattern.test(unrecorded ?? "") && !(isFrontMatter && unrecorded === "reads the clock"),
      );
    const sure = matching(/^(reads the clock|uses the network|connects to a database)/);
    if (sure.length > 0) {
      const text = "Save downloads as files of the project, and pass dates in as parameters.";
      return {
        state: "failed",
        summary: "used, and not recorded",
        lists: listUnrecorded(sure),
        fix: openChunk(text, sure[0], input),
      };
    }
    const unsure = matching(/^runs /);
    if (unsure.length === 0) return { state: "passed", summary: "not used" };
    const fix = openChunk("Make sure that this code uses neither.", unsure[0], input);
    return {
      state: "unknown",
      summary: "other programs cannot be watched",
      lists: listUnrecorded(unsure),
      fix,
    };
  }),
};

export const packagesMatchLock: CheckRule = {
  id: "renv-lock",
  title: "Packages",
  why: "renv.lock restores the same packages only if it names the versions that ran.",
  judge(input) {
    const file = path.join(input.notebook.project.root, "renv.lock");
    const text = diskFiles.read(file);
    if (text === undefined) return { state: "skipped", summary: "no renv.lock" };
    const locked = readLock(text);
    if (!locked) {
      return {
        state: "failed",
        summary: "renv.lock cannot be read",
        fix: { text: "Mend its JSON.", action: "open", location: { file, line: 1 } },
      };
    }
    return afterRun(({ packages }) => {
      const items = packages.flatMap(({ name, version }) => {
        const wanted = Object.hasOwn(locked, name) ? locked[name]?.Version : undefined;
        const isSame = String(wanted).replaceAll("-", ".") === version.replaceAll("-", ".");
        return isSame ? [] : [`${name} ${version} ran; the lock has ${wanted ?? "no entry"}`];
      });
      if (items.length === 0) return { state: "passed", summary: "match renv.lock" };
      const fix = {
        text: "Run renv::restore() to get the locked versions, or renv::snapshot() to lock these.",
      };
      return {
        state: "failed",
        summary: `${items.length} not as in renv.lock`,
        lists: [{ title: "Differences", items }],
        fix,
      };
    })(input);
  },
};

function readLock(text: string): Record<string, { Version?: string } | undefined> | undefined {
  try {
    return (JSON.parse(text) as { Packages?: Record<string, { Version?: string }> }).Packages ?? {};
  } catch {
    return undefined;
  }
}
