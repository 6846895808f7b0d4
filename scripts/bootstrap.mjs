// The entry of `npm start` and `npm test`. It runs on a fresh clone, so it imports only Node.
import { spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const root = path.resolve(path.dirname(fileURLToPath(import.meta.url)), "..");

function readPackages(lockFile) {
  return JSON.parse(fs.readFileSync(path.join(root, lockFile), "utf8")).packages;
}

/** npm records what it installed in a lock file of its own inside node_modules. */
function areDependenciesCurrent() {
  const record = "node_modules/.package-lock.json";
  if (!fs.existsSync(path.join(root, record))) return false;
  const installed = readPackages(record);
  return Object.entries(readPackages("package-lock.json")).every(([place, wanted]) => {
    if (place === "") return true;
    return installed[place] ? installed[place].version === wanted.version : wanted.optional;
  });
}

const [task, ...args] = process.argv.slice(2);
if (task !== "start" && task !== "test") {
  console.error("Usage: node scripts/bootstrap.mjs start|test [ARGUMENT...]");
  process.exit(2);
}

if (!areDependenciesCurrent()) {
  // No dependency needs its install script, and some of those scripts download binaries.
  const command = "npm ci --include=dev --ignore-scripts --no-audit --no-fund";
  console.error(`==> ${command}`);
  const { status } = spawnSync(command, { cwd: root, stdio: "inherit", shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

const child = spawn(process.execPath, ["--import", "tsx", `scripts/${task}.ts`, ...args], {
  cwd: root,
  stdio: "inherit",
});
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill(signal));
child.on("exit", (status) => process.exit(status ?? 1));
