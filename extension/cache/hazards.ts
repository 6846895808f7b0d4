// What a step can do that no record can check. The table is the only place that interprets one.

export interface Hazard {
  kind: HazardKind;
  /** The file, engine, function or value concerned. */
  subject?: string;
}

/** The check that a hazard fails. `unwatched` leaves the one on network and clock undecided. */
export type HazardCheck = "seed" | "network-and-clock" | "unwatched";

interface Meaning {
  /** Completes "It ...". */
  sentence(subject: string): string;
  /** What the next run may change beyond the writes of this one. */
  changes?: "files" | "everything";
  check?: HazardCheck;
  /** The result is right only in a process that has really run everything above. */
  needsHistory?: true;
  /** It tells of this cache and not of the notebook, so a page leaves it out. */
  isLocal?: true;
  /** `cache=TRUE` cannot set it aside, since the record is not whole. */
  isFirm?: true;
}

/** Kinds are stored in records and pages, so one is never renamed. */
const MEANINGS = {
  requested: { isFirm: true, sentence: () => "has cache=FALSE", isLocal: true },
  "opens-view": { isFirm: true, sentence: () => "opens help or a table", isLocal: true },
  differed: {
    sentence: () => "gave another result when run afresh, for a reason that Selvage cannot see",
    changes: "files",
    isLocal: true,
  },
  "own-output": { sentence: (file) => `looks at ${file} before it writes it`, isLocal: true },
  "altered-output": {
    sentence: (file) => `wrote ${file}, which is no longer as it left it`,
    isLocal: true,
  },

  clock: {
    sentence: (program) => `reads the clock${program && ` (${program})`}`,
    check: "network-and-clock",
  },
  network: {
    sentence: (program) => `uses the network${program && ` (${program})`}`,
    changes: "files",
    check: "network-and-clock",
  },
  database: {
    sentence: () => "connects to a database",
    changes: "files",
    check: "network-and-clock",
  },
  "process-id": { sentence: () => "reads the process id" },
  "whole-environment": { sentence: () => "reads the whole environment", changes: "files" },
  "outside-input": { sentence: () => "reads outside input", changes: "files" },

  unseeded: { sentence: () => "draws random numbers without a seed", check: "seed" },
  "clock-seed": { sentence: () => "draws a seed from the clock", check: "seed" },
  "program-unseeded": {
    sentence: (name) => `has ${name} draw random numbers without a seed`,
    changes: "files",
    check: "seed",
  },

  program: {
    sentence: (name) => `runs another program${name && ` (${name})`}`,
    changes: "files",
    check: "unwatched",
  },
  escapes: {
    sentence: (name) => `runs a program that cannot be watched${name && ` (${name})`}`,
    changes: "files",
    check: "unwatched",
  },
  background: {
    sentence: (name) => `leaves a process running${name && ` (${name})`}`,
    changes: "files",
    check: "unwatched",
  },
  "earlier-program": {
    sentence: () => "runs beside a process that a chunk above started",
    changes: "files",
    check: "unwatched",
  },
  server: {
    sentence: (socket) => `talks to a server on this machine (${socket})`,
    changes: "files",
    check: "unwatched",
  },
  "many-files": {
    sentence: () => "touches too many files to follow",
    changes: "files",
    check: "unwatched",
  },
  "lists-cache": { sentence: () => "looks through Selvage's own cache", changes: "files" },
  workers: { sentence: () => "runs in several processes", changes: "files", check: "unwatched" },
  engine: { sentence: (engine) => `runs ${engine} code`, changes: "files", check: "unwatched" },
  "open-javascript": {
    sentence: () => "runs JavaScript that can reach files, the clock or the network",
    changes: "files",
    check: "unwatched",
  },
  "own-compiled-code": {
    sentence: () => "calls compiled code of its own",
    changes: "files",
    check: "unwatched",
  },

  archive: { sentence: () => "unpacks or packs an archive", changes: "files" },
  "numbered-images": { sentence: () => "writes numbered image files", changes: "files" },
  links: { sentence: () => "makes links, or sets time stamps or permissions", changes: "files" },
  "copies-folder": { sentence: () => "copies a folder", changes: "files" },
  "removes-by-pattern": { sentence: () => "removes files by a pattern", changes: "files" },
  rewrites: { sentence: (file) => `changes ${file}, which it also reads`, changes: "files" },
  removes: { sentence: (file) => `removes ${file}`, changes: "files" },
  "replaces-folder": { sentence: (folder) => `replaces the folder ${folder}`, changes: "files" },
  "wide-folder": {
    sentence: (folder) => `hands compiled code ${folder}, which is too much to follow`,
    changes: "files",
  },
  "writes-folder": {
    sentence: (folder) => `has compiled code write in ${folder}, which it may also read`,
    changes: "files",
  },
  "special-file": {
    sentence: (file) => `reads ${file}, which is not a plain file`,
    changes: "files",
  },
  "unsteady-file": {
    isFirm: true,
    sentence: (file) => `uses ${file}, which changed while it ran`,
    changes: "files",
  },
  "unstored-file": {
    sentence: (file) => `writes ${file}, which could not be stored`,
    changes: "files",
  },

  "reads-temporary": { sentence: () => "uses an earlier temporary file" },
  "lists-temporary": { sentence: () => "lists temporary files" },
  "leaves-temporary": { isFirm: true, sentence: () => "leaves a temporary file" },
  "program-temporary": { sentence: () => "has a program leave a temporary file" },
  "shows-temporary": { isFirm: true, sentence: () => "shows a temporary path" },

  unstored: { isFirm: true, sentence: () => "has results that could not be stored" },
  "live-value": {
    sentence: (value) =>
      `makes or uses ${value}, which holds a connection, pointer or temporary path`,
    changes: "files",
  },
  "remade-input": { sentence: (input) => `uses ${input}, which is made anew in every run` },
  "open-output": {
    isFirm: true,
    sentence: () => "shares an open device or sink with another chunk",
    changes: "files",
  },
  binding: {
    isFirm: true,
    sentence: () => "makes an active or delayed binding",
    changes: "everything",
  },

  "last-plot": {
    sentence: () => "uses the last plot from above",
    changes: "files",
    needsHistory: true,
  },
  "box-muller": {
    sentence: () => "draws with Box-Muller, whose state R does not save",
    changes: "files",
    needsHistory: true,
  },
  "looks-back": {
    sentence: (call) => `calls ${call}(), which looks back at the chunks above`,
    changes: "files",
    needsHistory: true,
  },

  "unwatched-profile": { sentence: () => "has a profile that .Renviron chooses", changes: "files" },
  "writing-profile": { sentence: () => "has a profile that writes files" },
  "missing-hook": {
    isFirm: true,
    sentence: (lack) => `cannot be watched in full, since ${lack}`,
    changes: "everything",
    check: "unwatched",
  },
  "tracker-error": {
    isFirm: true,
    sentence: (message) => `could not be watched to its end (${message})`,
    changes: "everything",
    check: "unwatched",
  },
  /** A sentence in a page's provenance, from before hazards had kinds. */
  other: { sentence: (sentence) => sentence, changes: "files" },
} satisfies Record<string, Meaning>;

export type HazardKind = keyof typeof MEANINGS;

/** A later release may have stored a kind that this one does not know. */
function meaningOf({ kind }: Hazard): Meaning {
  return MEANINGS[kind] ?? { sentence: () => `has the hazard "${kind}"`, changes: "everything" };
}

/** Completes "It ...". The first of each kind speaks for the rest. */
export function describeHazards(hazards: Hazard[]): string {
  const sentences = hazards
    .filter(({ kind }, index) => hazards.findIndex((other) => other.kind === kind) === index)
    .map((hazard) => meaningOf(hazard).sentence(hazard.subject ?? ""));
  const last = sentences.pop() ?? "";
  return sentences.length > 0 ? `${sentences.join(", ")}, and ${last}` : last;
}

/** The widest among them. */
export function widestChange(hazards: Hazard[] = []): Meaning["changes"] {
  const extents = hazards.map((hazard) => meaningOf(hazard).changes);
  return (["everything", "files"] as const).find((changes) => extents.includes(changes));
}

export function needsHistory(hazards: Hazard[] = []): boolean {
  return hazards.some((hazard) => meaningOf(hazard).needsHistory);
}

export function canBeSetAside(hazard: Hazard): boolean {
  return hazard.kind in MEANINGS && !meaningOf(hazard).isFirm;
}

export function failing(check: HazardCheck, hazards: Hazard[]): Hazard[] {
  return hazards.filter((hazard) => meaningOf(hazard).check === check);
}

export function publishable(hazards: Hazard[] = []): Hazard[] {
  return hazards.filter((hazard) => !meaningOf(hazard).isLocal);
}

export function localHazards(hazards: Hazard[] = []): Hazard[] {
  return hazards.filter((hazard) => meaningOf(hazard).isLocal);
}

export function hasHazard(hazards: Hazard[] | undefined, wanted: HazardKind): boolean {
  return hazards?.some(({ kind }) => kind === wanted) ?? false;
}

/** Another run with the same inputs gives the same result: at most `cache=FALSE` asks for one. */
export function isRepeatable(hazards: Hazard[] = []): boolean {
  return hazards.every(({ kind }) => kind === "requested");
}

/** Without repeats, in the order of the table; undefined for none. */
export function gatherHazards(hazards: Hazard[]): Hazard[] | undefined {
  const kinds = Object.keys(MEANINGS);
  const distinct = new Map(
    hazards.map(({ kind, subject }) => [`${kind} ${subject ?? ""}`, { kind, subject }]),
  );
  const sorted = [...distinct.values()]
    .map(({ kind, subject }): Hazard => (subject ? { kind, subject } : { kind }))
    .sort((left, right) => kinds.indexOf(left.kind) - kinds.indexOf(right.kind));
  return sorted.length > 0 ? sorted : undefined;
}
