#!/usr/bin/env node
// Starts the command line from V8's compiled form of it, which saves a quarter of a cached build.
// Node does this by itself only from version 22.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import vm from "node:vm";
import { nodeOptionsForLimit } from "../../server/base/addressSpace";
import { writeAtomically } from "../system/atomicWrite";
import { userFolder } from "../system/userFolder";
import { endWithLauncher, relaunch } from "./relaunch";

const file = path.join(__dirname, "commands.js");
const { size, mtimeMs, ino } = fs.statSync(file);
// V8 itself checks only its own version and the length of the source.
const stamp = Buffer.from(`${file} ${size} ${mtimeMs} ${ino}\n`);
const store = path.join(userFolder(), `compiled-${process.version}`);

function readCompiled(): Buffer | undefined {
  try {
    const stored = fs.readFileSync(store);
    return stored.subarray(0, stamp.length).equals(stamp)
      ? stored.subarray(stamp.length)
      : undefined;
  } catch {
    return undefined;
  }
}

function writeCompiled(script: vm.Script): void {
  try {
    const content = Buffer.concat([stamp, script.createCachedData()]);
    writeAtomically(store, (draft) => fs.writeFileSync(draft, content, { flush: true }));
  } catch {
    // The next start is merely slower.
  }
}

function run(): void {
  const cachedData = readCompiled();
  // The build makes it ASCII.
  const source = `(function (require, __dirname, __filename, module, exports) {${fs.readFileSync(file, "latin1")}\n})`;
  const script = new vm.Script(source, { filename: file, cachedData });
  // At the end of a build, most of what any command needs has been compiled.
  if ((!cachedData || script.cachedDataRejected) && /^(build|publish)$/.test(process.argv[2] ?? ""))
    process.once("exit", () => writeCompiled(script));
  const own = { exports: {} };
  (script.runInThisContext() as (...names: unknown[]) => void)(
    createRequire(file),
    __dirname,
    file,
    own,
    own.exports,
  );
}

const nodeOptions = nodeOptionsForLimit();
if (nodeOptions.every((option) => process.execArgv.includes(option))) {
  if (nodeOptions.length > 0) endWithLauncher();
  run();
} else relaunch(nodeOptions);
