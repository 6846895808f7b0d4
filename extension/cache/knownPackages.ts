// Reads kernels/r/track/known_packages.dcf, which explains its fields.
import fs from "node:fs";
import { assetPath } from "../../server/base/assets";

type Field =
  | "Traits"
  | "Hooks"
  | "Calls"
  | "Effects"
  | "InPlace"
  | "Restless"
  | "Builders"
  | "Reachers"
  | "Shims";

/** Package -> field -> its words. */
export const KNOWN_PACKAGES: ReadonlyMap<string, Partial<Record<Field, string[]>>> = new Map(
  fs
    .readFileSync(assetPath("r", "track", "known_packages.dcf"), "utf8")
    .split(/\r?\n\r?\n/)
    .flatMap((text) => {
      const fields = [...text.matchAll(/^(\w+): (.*(?:\r?\n .*)*)/gm)].map(
        ([, name = "", words = ""]) => [name, words.split(/\s+/)] as const,
      );
      const row = Object.fromEntries(fields);
      return row.Package?.map((name) => [name, row] as const) ?? [];
    }),
);

export function knownWords(field: Field): string[] {
  return [...KNOWN_PACKAGES.values()].flatMap((row) => row[field] ?? []);
}

export function runsPython(name: string | undefined): boolean {
  return KNOWN_PACKAGES.get(name ?? "")?.Traits?.includes("python") ?? false;
}

/** Whether one of the calls is a loaded package's way to change a value without copying it. */
export function changesInPlace(calls: string[], isLoaded: (name: string) => boolean): boolean {
  return [...KNOWN_PACKAGES].some(([name, { InPlace }]) => {
    const pattern = InPlace?.[0] && isLoaded(name) && new RegExp(InPlace[0]);
    return pattern && calls.some((call) => pattern.test(call));
  });
}
