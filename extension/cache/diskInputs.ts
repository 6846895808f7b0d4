// The present value of a dependency outside R: a file, a folder, an installed package.
import fs from "node:fs";
import path from "node:path";
import { isFile, isInside, kindOf, namesIn, statOf } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { FileSource } from "../../server/document/model";
import { searchPath } from "../kernels/findR";
import { ABSENT, digest } from "../system/digest";
import { FileHashes } from "../system/fileHashes";
import { isCompanion, isOlderThanItsData } from "./companions";
import { parsePublishedListing, type Dependency, type ListingRule } from "./keys";
import { accessOf, linkTargetOf, realPathOf } from "./pathFacts";
import { STORE_NAME } from "./storeFiles";

/** The parts of an installed package that hold its code and data. */
const PACKAGE_PARTS = ["NAMESPACE", "R", "libs", "data"];

/** R and JavaScript read a pattern of only these alike. */
const PLAIN_PATTERN = /^(?![*+?])(?:[\w /^$.*+?|(),=-]|\\[.+-]|\[[\w.-]+\])*$/;

export class DiskInputs {
  constructor(
    readonly root: string,
    private readonly hashes: FileHashes,
    private readonly files: FileSource,
  ) {}

  /** A path within the project is kept relative to it, so that the project can move. */
  nameOf(file: string): string {
    return this.holds(file)
      ? path.relative(this.root, file).split(path.sep).join("/") || "."
      : file;
  }

  fileOf(name: string): string {
    return path.resolve(this.root, name);
  }

  holds(file: string): boolean {
    return isInside(this.root, file);
  }

  /** Undefined for a kind that is not outside R. */
  valueOf(dependency: Dependency): Promise<string> | string | undefined {
    const { name } = dependency;
    switch (dependency.kind) {
      case "file":
        return this.hashes.of(this.fileOf(name));
      case "kind":
        return kindOf(this.fileOf(name));
      case "time": {
        const stats = statOf(this.fileOf(name));
        return stats ? digest(stats.size, stats.mtimeMs, stats.ctimeMs) : ABSENT;
      }
      case "real":
        return this.nameOf(realPathOf(this.fileOf(name)));
      case "link":
        return linkTargetOf(this.fileOf(name));
      case "access":
        return accessOf(this.fileOf(name));
      case "lag":
        return String(isOlderThanItsData(this.fileOf(name)));
      case "text":
        return digestText(this.files.read(this.fileOf(name)));
      case "list":
        return digestListing(listNames(this.fileOf(name), dependency.rule), dependency.rule);
      case "tree":
        return this.digestFiles(this.fileOf(name), [""], true);
      case "package":
        return this.digestPackage(this.fileOf(name));
      case "tool":
        return this.digestTool(this.fileOf(name));
      default:
        return undefined;
    }
  }

  /** The content of what the PATH leads to, wherever that is. */
  digestProgram(name: string): Promise<string> | string {
    const places = searchPath().map((folder) => path.join(folder, name));
    const found = places.find((file) => (statOf(file)?.mode ?? 0) & 0o111 && isFile(file));
    return found ? this.hashes.of(found) : ABSENT;
  }

  private async digestTool(file: string): Promise<string> {
    const hash = await this.hashes.of(file);
    if (hash !== "directory") return hash;
    return digest(
      namesIn(file)
        .filter((name) => name !== "__pycache__")
        .sort(),
    );
  }

  private async digestPackage(folder: string): Promise<string> {
    const description = this.files.read(path.join(folder, "DESCRIPTION"));
    if (description === undefined) return ABSENT;
    // Installing the same code again changes only this line.
    return digest(
      description.replace(/^Built:.*/m, ""),
      await this.digestFiles(folder, PACKAGE_PARTS, false),
    );
  }

  private async digestFiles(folder: string, parts: string[], hidden: boolean): Promise<string> {
    const within = (part: string): string[] =>
      listNames(path.join(folder, part), { hidden, recursive: true }).map((name) =>
        path.posix.join(part, name),
      );
    const hashes = [];
    for (const name of parts.flatMap((part) => [part, ...within(part)]).sort()) {
      hashes.push(name, await this.hashes.of(path.join(folder, name)));
    }
    return digest(hashes);
  }
}

/** Line ends are no difference to code. */
export function digestText(text: string | undefined): string {
  return text === undefined ? ABSENT : digest(text.replace(/\r\n?/g, "\n"));
}

export function digestListing(names: string[], rule: ListingRule): string {
  const isWanted = nameTest(rule);
  const kept = names.filter((name) => {
    const parts = name.split("/");
    return !parts.includes(STORE_NAME) && isWanted(parts.at(-1) as string);
  });
  return digest(kept.sort());
}

/** Whether a listing shows the file with these parts of a path below its folder. */
export function isListed(parts: string[], rule: ListingRule): boolean {
  return (
    (rule.recursive || parts.length === 1) &&
    (rule.hidden || !parts.some((part) => part.startsWith("."))) &&
    nameTest(rule)(parts.at(-1) ?? "")
  );
}

function nameTest({ pattern, stem }: ListingRule): (name: string) => boolean {
  if (stem !== undefined) return (name) => isCompanion(name, stem);
  const wanted = compilePattern(pattern);
  return (name) => wanted?.test(name) ?? true;
}

function compilePattern(pattern: string | null | undefined): RegExp | undefined {
  try {
    return pattern && PLAIN_PATTERN.test(pattern) ? new RegExp(pattern, "u") : undefined;
  } catch {
    return undefined;
  }
}

/** As `list.files(include.dirs = TRUE)`, which follows links. */
export function listNames(folder: string, rule: ListingRule, above = new Set<string>()): string[] {
  const names = namesIn(folder).filter(
    (name) => name !== STORE_NAME && (rule.hidden || name[0] !== "."),
  );
  if (!rule.recursive || names.length === 0) return names;
  const real = fs.realpathSync(folder);
  if (above.has(real)) return [];
  return names.flatMap((name) => {
    const inner = path.join(folder, name);
    const below =
      kindOf(inner) === "directory" ? listNames(inner, rule, new Set([...above, real])) : [];
    return [name, ...below.map((deeper) => `${name}/${deeper}`)];
  });
}

/** The present hash of a listing that a page's provenance names. Undefined where its folder is gone. */
export function digestPublishedListing(root: string, listing: string): string | undefined {
  const disk = new DiskInputs(root, new FileHashes(), diskFiles);
  const dependency = parsePublishedListing(listing);
  return statOf(disk.fileOf(dependency.name)) && (disk.valueOf(dependency) as string);
}
