import fs from "node:fs";
import path from "node:path";
import { InvalidArgumentError, type Command } from "commander";
import { UserError } from "../../server/base/errors";
import { diskFiles } from "../../server/document/files";
import { findProjectRoot } from "../../server/document/project";
import { cacheLimit, clearStore, measureStore, pruneStore, sharedRoot, STORE_NAME } from "../cache";
import { describeSize } from "../provenance/labels";
import { printJson, shown } from "./terminal";

interface CacheOptions {
  clear?: boolean;
  prune?: boolean | number;
  shared?: boolean;
  json?: boolean;
}

export function addCacheCommand(program: Command): void {
  program
    .command("cache")
    .description("show the size of the project's cache, or shrink it")
    .option("--clear", "remove every entry")
    .option(
      "--prune [megabytes]",
      "remove the least recently used entries, down to this size or the limit",
      megabytes,
    )
    .option("--shared", "work on the shared cache, in SELVAGE_SHARED_CACHE")
    .option("--json", "print the sizes as JSON")
    .action(({ clear, prune, shared, json }: CacheOptions) => {
      const here = process.cwd();
      const own = fs.existsSync(STORE_NAME) ? here : (findProjectRoot(here, diskFiles) ?? here);
      const root = shared ? sharedRoot(own) : own;
      if (!root) throw new UserError("Set SELVAGE_SHARED_CACHE to the shared cache's folder.");
      const limit = cacheLimit();
      const before = measureStore(root);
      if (clear) clearStore(root);
      else if (prune !== undefined)
        pruneStore(root, typeof prune === "number" ? cacheLimit(prune) : limit);
      const { entries, bytes } = measureStore(root);
      const directory = shown(path.join(root, STORE_NAME));
      const freed = before.bytes - bytes;
      if (json) return printJson({ directory, entries, bytes, limit, freed });
      const count = `${entries} ${entries === 1 ? "entry" : "entries"}`;
      const room = shared ? "" : ` of ${describeSize(limit)}`;
      console.log(`${directory}: ${count}, ${describeSize(bytes)}${room}`);
      if (clear || prune !== undefined) console.log(`Freed ${describeSize(freed)}.`);
    });
}

function megabytes(text: string): number {
  if (!/^\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError("Give a number of megabytes.");
  return Number(text);
}
