import type { CallRow } from "../../server/base/callRow";
import type { TablePage } from "../kernels/items";

export type OutputPart =
  | { kind: "text" | "message" | "warning" | "error" | "notice"; text: string }
  | { kind: "calls"; rows: CallRow[] }
  | { kind: "table"; table: TablePage }
  | { kind: "image"; address: string; description: string }
  /** A whole page, for a sandboxed frame. */
  | { kind: "page"; html: string; hasScripts: boolean };

/** All that stands under a cell: what the extension sends to the renderer. */
export interface CellOutput {
  /** Code that the chunk takes from elsewhere. `html` is escaped and highlighted. */
  external?: { source: string; html: string };
  parts: OutputPart[];
  /** Changes whenever `parts` does. */
  revision: string;
  /** Whether `parts` are console text, whose end matters most. */
  isLive?: boolean;
  /** Set where `parts` are not current, and says why. */
  outdated?: string;
}
