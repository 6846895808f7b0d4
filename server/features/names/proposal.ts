import type { Piece } from "../../analysis/flow";
import type { Mention } from "../../analysis/model";
import type { Location } from "../../base/location";
import type { NameIndex, Target } from "./nameIndex";
import type { Share } from "./variable";

export interface Objection {
  reason: string;
  at: Location;
}

export type PlacedMention = Mention & { piece: Piece };

/** A rename, as it bears on one flow. */
export interface Proposal extends Share {
  index: NameIndex;
  target: Target;
  name: string;
  newName: string;
  /** The keys of the places that change, in all flows. */
  renamed: Set<string>;
  /** Those of all code that can see the variable. */
  mentions: PlacedMention[];
}
