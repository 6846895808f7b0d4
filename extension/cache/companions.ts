// Some formats are several files with one stem: a shapefile, or a file and its index.
import path from "node:path";

/** Code, pages and results, which lie beside a data file without being part of it. */
const STANDALONE = /\.([rq]?md|html|r|rds|rda|rdata|png|pdf|svg|docx|xlsx|log)$/i;

/** `sites` for `data/sites.shp`. */
export function stemOf(file: string): string {
  return path.parse(file).name;
}

export function isCompanion(name: string, stem: string): boolean {
  return name.startsWith(`${stem}.`) && !STANDALONE.test(name);
}
