// Compiles the watcher on first use. Nothing fails for lack of it: programs then count as hazards.
import { execFile } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import which from "which";
import { assetPath } from "../../server/base/assets";
import { isFile, statOf } from "../../server/base/paths";
import { draftIn } from "../system/atomicWrite";
import { digest } from "../system/digest";
import { preference } from "../system/preferences";
import { userFolder } from "../system/userFolder";

/** `audit` is for tests: the watcher runs, but only to check the records made without it. */
export type WatcherMode = "on" | "off" | "audit";

export type Library =
  | { file: string; lack?: undefined }
  | { file?: undefined; lack: "setting" | "system" | "compiler" | "compiling"; detail?: string };

/** Without libc's own start files it asks for no version of libc, and so loads into any program. */
const FLAGS = [
  ...["-shared", "-fPIC", "-O1", "-nostdlib", "-fno-builtin", "-fno-stack-protector"],
  ...["-U_FORTIFY_SOURCE", "-fno-delete-null-pointer-checks"],
];

let found: Promise<Library> | undefined;

export function watcherMode(): WatcherMode {
  const choice = preference("watcher")?.toLowerCase() ?? "on";
  return /^(off|0|false|no)$/.test(choice) ? "off" : choice === "audit" ? choice : "on";
}

export async function findLibrary(): Promise<Library> {
  if (watcherMode() === "off") return { lack: "setting" };
  const earlier = await found;
  if (earlier && (earlier.lack || isFile(earlier.file))) return earlier;
  found = provideLibrary().catch(({ message }: Error) => ({ lack: "compiling", detail: message }));
  return found;
}

async function provideLibrary(): Promise<Library> {
  const isSupported = process.platform === "linux" && ["x64", "arm64"].includes(process.arch);
  const libc = isSupported && /\/.*\/libc[.-].*/.exec(fs.readFileSync("/proc/self/maps", "utf8"));
  if (!libc) return { lack: "system" };
  const folder = assetPath("watcher");
  const sources = fs.readdirSync(folder).map((name) => path.join(folder, name));
  const texts = sources.map((source) => fs.readFileSync(source, "utf8"));
  // The nodes of a cluster share a home folder, and not always a system.
  const name = digest(texts, FLAGS, process.arch, statOf(libc[0])?.size);
  const file = path.join(userFolder(), "watchers", `${name}.so`);
  if (isFile(file)) return { file };
  const compiler = findCompiler();
  if (!compiler) return { lack: "compiler" };
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const draft = draftIn(path.dirname(file));
  const run = promisify(execFile);
  try {
    const units = sources.filter((source) => source.endsWith(".c"));
    await run(compiler, [...FLAGS, "-o", draft, ...units, "-ldl"], { timeout: 60_000 });
    // Where it cannot be loaded, as from a disk that runs nothing, every program would complain.
    const env = { LD_LIBRARY_PATH: ".", LD_PRELOAD: path.basename(draft), LD_BIND_NOW: "1" };
    const { stderr } = await run("/bin/sh", ["-c", ":"], { cwd: path.dirname(draft), env });
    if (stderr) return { lack: "compiling", detail: stderr };
    fs.renameSync(draft, file);
    return { file };
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** The system's own comes first, since conda's may be made for another libc. */
function findCompiler(): string | undefined {
  const folders = ["/usr/bin", ...(process.env.PATH ?? "").split(path.delimiter)];
  const search = { path: folders.filter(path.isAbsolute).join(path.delimiter), nothrow: true };
  for (const name of ["cc", "gcc", "clang"]) {
    const compiler = which.sync(name, search as typeof search & { nothrow: true });
    if (compiler) return compiler;
  }
  return undefined;
}
