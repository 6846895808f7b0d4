// Browser code imports these types, so nothing here may reach Node's.
import type { Location } from "../../../server/base/location";

export interface GraphNode extends Location {
  id: string;
  kind: "chunk" | "script" | "data";
  label: string;
  /** Files have none. */
  state?: "not-run" | "queued" | "running" | "fresh" | "kept" | "unverified" | "stale" | "failed";
  /** The state, or the kind of file, in words. */
  caption: string;
  reason?: string;
}

export interface GraphEdge {
  from: string;
  to: string;
  /** The variables that pass along it. */
  names: string[];
  /** Read from the code, and not seen in a run. */
  isInferred: boolean;
}

export interface Graph {
  nodes: GraphNode[];
  edges: GraphEdge[];
}
