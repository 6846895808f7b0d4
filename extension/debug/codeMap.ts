// The code that R has marked, and where each of its statements really lives.
import type { Location } from "../../server/base/location";
import { realPath } from "../../server/base/paths";
import type { CodeLine } from "../../server/document/model";
import type { Site } from "./protocol";

/** The code of one chunk or script. */
export interface Unit {
  name: string;
  code: CodeLine[];
  script?: string;
  /** An earlier chunk: only the functions that it defined can run. */
  hasRun?: boolean;
}

export type UnitForR = { id: number; lines: string[]; script?: string };

export class CodeMap {
  private readonly units: (Unit & { sites: Site[] })[] = [];
  private readonly sites = new Map<number, Site>();

  addUnit(unit: Unit): UnitForR {
    const id = this.units.push({ ...unit, sites: [] }) - 1;
    return { id, lines: unit.code.map(({ text }) => text), script: unit.script };
  }

  addSites(sites: Site[]): void {
    for (const site of sites) {
      this.sites.set(site.id, site);
      this.units[site.unit]?.sites.push(site);
    }
  }

  describe(id: number): (Location & { name: string }) | undefined {
    const site = this.sites.get(id);
    const unit = site && this.units[site.unit];
    const code = site && unit?.code[site.first - 1];
    if (!code || !unit) return undefined;
    const name = site.definition ? site.name || "(anonymous)" : unit.name;
    return { file: code.file, line: code.line, name };
  }

  /** The sites that a breakpoint there stands for. A section may be part of several units. */
  sitesAt({ file, line }: Location): number[] {
    const real = realPath(file);
    return this.units.flatMap(({ code, sites, hasRun }) =>
      code
        .flatMap((own, index) =>
          own.line === line && realPath(own.file) === real
            ? nearestSites(sites, index + 1, own.text)
            : [],
        )
        .filter(({ definition }) => definition || !hasRun)
        .map(({ id }) => id),
    );
  }
}

/** Sites are in the order of the text, each before those within it. */
function nearestSites(sites: Site[], line: number, text: string): Site[] {
  const isEmpty = /^\s*(#|$)/.test(text);
  const around = sites.findLast(({ first, last }) => first <= line && line <= last);
  const next = sites.find(({ first }) => first > line && first <= (around?.last ?? Infinity));
  const start = isEmpty && next ? next.first : line;
  const entries = sites.filter(({ header }) => header === start);
  if (entries.length > 0) return entries;
  const starting = sites.filter(({ first }) => first === start);
  if (starting.length > 0) return starting;
  return around ? [around] : [];
}
