import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { root } from "./shell";

/** A backstop for a test file that hangs, in milliseconds. */
const fileTimeout = 15 * 60_000;

/** The tests start R hundreds of times, and much of a start goes on growing its memory. */
const memorySettings = {
  GLIBC_TUNABLES: "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=33554432",
  R_GC_MEM_GROW: "3",
};

export interface FileResult {
  file: string;
  /** How many tests passed. */
  passed: number;
  /** The files that hold its failed tests: itself, or suites that it imports. */
  failedIn: string[];
  /** Empty if it was shown as it came. */
  output: string;
}

interface Outcome {
  file?: string;
  passed: boolean;
}

function reporter(name: string, destination: string): string[] {
  const url = pathToFileURL(path.join(__dirname, "reporters", `${name}.mjs`));
  return [`--test-reporter=${url}`, `--test-reporter-destination=${destination}`];
}

export async function runTestFile(file: string, { isLive = false } = {}): Promise<FileResult> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "selvage-outcomes-"));
  const outcomesFile = path.join(folder, "outcomes");
  // Node parses these certificates at every start, and only the tests that run npm need them.
  const { NODE_EXTRA_CA_CERTS, ...inherited } = process.env;
  const env = { ...memorySettings, ...inherited, SELVAGE_NPM_CERTS: NODE_EXTRA_CA_CERTS };
  const args = [
    // Unlike --import=tsx, this starts no thread for a loader of ES modules.
    "--require=tsx/cjs",
    "--test",
    `--test-timeout=${fileTimeout}`,
    ...reporter("withoutTotals", "stdout"),
    ...reporter("outcomes", outcomesFile),
    file,
  ];
  try {
    fs.writeFileSync(outcomesFile, "");
    const shown = isLive ? "inherit" : "pipe";
    const child = spawn(process.execPath, args, {
      cwd: root,
      env,
      stdio: ["ignore", shown, shown],
    });
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream?.setEncoding("utf8").on("data", (text: string) => (output += text));
    const [status] = await once(child, "close");

    const lines = fs.readFileSync(outcomesFile, "utf8").split("\n").slice(0, -1);
    const outcomes = lines.map((line) => JSON.parse(line) as Outcome);
    const failures = outcomes.filter(({ passed }) => !passed);
    const places = new Set(failures.map((failure) => projectPath(failure.file ?? file)));
    if (places.size === 0) places.add(file);
    const failedIn = status === 0 ? [] : [...places];
    return { file, passed: outcomes.length - failures.length, failedIn, output };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function projectPath(place: string): string {
  return path.relative(root, path.resolve(root, place)).replaceAll("\\", "/");
}
