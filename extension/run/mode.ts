// What a request asks of the traversal.

type Extent = "none" | "last" | "all";

interface Policy {
  /** The steps whose results must be current. Another is run only if one of these needs it. */
  wants: Extent;
  /** The steps that run although the cache has them. */
  forces: Extent;
  /** Whether it goes on to join the document. */
  builds: boolean;
}

export const MODES = {
  /** "Run chunk". */
  chunk: { wants: "last", forces: "none", builds: false },
  chunkAfresh: { wants: "last", forces: "last", builds: false },
  /** "Run all" and "Run above". */
  blocks: { wants: "all", forces: "none", builds: false },
  blocksAfresh: { wants: "all", forces: "all", builds: false },
  build: { wants: "all", forces: "none", builds: true },
  /** A publish. */
  buildAfresh: { wants: "all", forces: "all", builds: true },
} satisfies Record<string, Policy>;

export type Mode = keyof typeof MODES;

/** `plain` is a knit that tracks nothing, and neither reads nor writes the cache. */
export type BuildMode = Extract<Mode, "build" | "buildAfresh"> | "plain";
