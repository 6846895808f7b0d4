// Some formats are several files with one stem: a shapefile, or a file and its index.
import fs from "node:fs";
import path from "node:path";
import { kindOf, statOf } from "../../server/base/paths";
import { looksLikePath } from "./valueContents";

const LARGEST_SEARCHED = 1 << 22;

/** Code, pages and results, which lie beside a data file without being part of it. */
const STANDALONE = /\.([rq]?md|html|r|rds|rda|rdata|png|pdf|svg|docx|xlsx|log)$/i;

/** `sites` for `data/sites.shp`. */
export function stemOf(file: string): string {
  return path.parse(file).name;
}

export function isCompanion(name: string, stem: string): boolean {
  return name.startsWith(`${stem}.`) && !STANDALONE.test(name);
}

/** `reads.bam` for `reads.bam.bai`, if that is there. */
export function indexedBy(index: string): string | undefined {
  const data = index.slice(0, index.length - path.extname(index).length);
  return /i(dx)?$/.test(path.extname(index)) && kindOf(data) === "file" ? data : undefined;
}

/** By whole seconds, as programs compare them. */
export function isOlderThanItsData(index: string): boolean {
  const seconds = (file = index): number => Math.floor((statOf(file)?.mtimeMs ?? 0) / 1000);
  return seconds(index) < seconds(indexedBy(index));
}

/** The files that an XML file names, as an entity, an include or a mosaic's tile does. */
export function filesNamedIn(file: string): string[] {
  if ((statOf(file)?.size ?? Infinity) > LARGEST_SEARCHED) return [];
  let text: string;
  try {
    text = fs.readFileSync(file, "utf8");
  } catch {
    return [];
  }
  // A web page's links are for its reader.
  if (!/^\s*<(?!!doctype html|html)/i.test(text)) return [];
  const names = new Set(text.match(/(?<=["'>])[^"'<>\n]{3,300}(?=["'<])/g));
  return [...names]
    .filter(looksLikePath)
    .map((name) => path.resolve(path.dirname(file), name.trim()))
    .filter((named) => kindOf(named) === "file");
}
