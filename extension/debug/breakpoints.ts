// The user's breakpoints, and the statements that they stand for.
import type { DebugProtocol } from "@vscode/debugprotocol";
import type { Location } from "../../server/base/location";
import type { CodeMap } from "./codeMap";
import type { Orders } from "./protocol";

/** The editor may show a file by another name, or as cells that count their own lines. */
export interface Sources {
  toFile(shown: Location): Location | undefined;
  toShown(location: Location): Location;
}

interface Breakpoint {
  id: number;
  line: number;
  location?: Location;
  condition: string;
  sites: number[];
}

export class Breakpoints {
  private readonly bySource = new Map<string, Breakpoint[]>();
  private count = 0;

  constructor(
    private readonly code: CodeMap,
    private readonly sources: Sources,
  ) {}

  set(source: string, wanted: DebugProtocol.SourceBreakpoint[]): DebugProtocol.Breakpoint[] {
    const breakpoints = wanted.map(({ line, condition }): Breakpoint => {
      const location = this.sources.toFile({ file: source, line });
      const id = ++this.count;
      return { id, line, location, condition: condition || "TRUE", sites: [] };
    });
    this.bySource.set(source, breakpoints);
    return breakpoints.map((breakpoint) => this.place(breakpoint));
  }

  /** Gives those that had no place before, and have one now. */
  placeAgain(): DebugProtocol.Breakpoint[] {
    return this.all().flatMap((breakpoint) => {
      const wasPlaced = breakpoint.sites.length > 0;
      const placed = this.place(breakpoint);
      return placed.verified && !wasPlaced ? [placed] : [];
    });
  }

  forR(): Orders["breakpoints"] {
    return this.all().flatMap(({ sites, condition }) => sites.map((site) => ({ site, condition })));
  }

  private all(): Breakpoint[] {
    return [...this.bySource.values()].flat();
  }

  private place(breakpoint: Breakpoint): DebugProtocol.Breakpoint {
    const { id, line, location } = breakpoint;
    breakpoint.sites = location ? this.code.sitesAt(location) : [];
    const start = this.code.describe(breakpoint.sites[0] ?? 0);
    if (start && location) {
      const shift = start.file === location.file ? start.line - location.line : 0;
      return { id, verified: true, line: line + shift };
    }
    const message = "The chunk does not run this line, or has not sourced its file yet.";
    return { id, verified: false, line, message };
  }
}
