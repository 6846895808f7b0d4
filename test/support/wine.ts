import { build } from "esbuild";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { windowsNode } from "../../scripts/setup/wine";
import { makeProject, repositoryRoot } from "./project";

const PATIENCE_MS = 10 * 60_000;

const libraryFolders = ["/usr/lib/x86_64-linux-gnu", "/usr/lib64", "/usr/lib"].map((folder) =>
  path.join(folder, "wine/x86_64-windows"),
);

const checkout = "C:\\Tools & more\\Selvage";
const home = "C:\\Users\\Zoë Smith";

/**
 * A Windows with a user whose name has a space and an accent, and a share, `\\server\share`. `wineboot`
 * would copy 700 MB and set up services that Node does not need, so this only links Wine's libraries.
 */
export function makeWindows(context) {
  const libraries = libraryFolders.find((folder) => fs.existsSync(folder));
  if (!libraries || !fs.existsSync(windowsNode))
    throw new Error("Wine or Windows' Node is missing. `npm test` installs them.");
  const prefix = makeProject({ ".update-timestamp": "disable\n" });
  const onHost = (file) => prefix.path(`drive_c/${file.slice(3).replaceAll("\\", "/")}`);
  const link = (target, file) => {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.symlinkSync(target, file);
  };
  for (const name of fs.readdirSync(libraries))
    link(path.join(libraries, name), onHost(`C:\\windows\\system32\\${name}`));
  link("../drive_c", prefix.path("dosdevices/c:"));
  link(repositoryRoot, onHost(checkout));
  link(path.dirname(windowsNode), onHost("C:\\nodejs"));
  for (const folder of ["C:\\windows\\temp", `${home}\\Temp`, `${home}\\Documents`])
    fs.mkdirSync(onHost(folder), { recursive: true });
  fs.mkdirSync(prefix.path("dosdevices/unc/server/share"), { recursive: true });

  const env = {
    PATH: process.env.PATH,
    HOME: prefix.root,
    LANG: "C.UTF-8",
    WINEPREFIX: prefix.root,
    WINEDEBUG: "-all",
  };
  context.after(() => spawnSync("wineserver", ["--kill"], { env }));

  // Wine sets the user's variables itself, so they are changed from within.
  const variables = { USERPROFILE: home, TEMP: `${home}\\Temp`, Path: "C:\\windows\\system32" };
  async function wine(...args) {
    // Under Wine, Node cannot write to a pipe of Linux's.
    const log = fs.openSync(prefix.path("log"), "w");
    const options = { cwd: onHost(home), env, stdio: ["ignore", log, log], timeout: PATIENCE_MS };
    const [code] = await once(spawn("wine", args, options), "exit");
    fs.closeSync(log);
    return { code, output: prefix.read("log") };
  }
  const ready = wine("reg", "add", "HKCU\\Software\\Wine", "/v", "Version", "/d", "win10", "/f");

  return {
    /** Runs a file of `node:test` tests in Windows' Node. Gives its exit code, and its report as TAP. */
    async runTests(file) {
      await build({
        entryPoints: [file],
        outfile: onHost("C:\\tests.js"),
        bundle: true,
        platform: "node",
        logLevel: "error",
        banner: { js: `Object.assign(process.env, ${JSON.stringify(variables)});` },
        define: { __dirname: JSON.stringify(`${checkout}\\test\\support`) },
      });
      await ready;
      return wine("C:\\nodejs\\node.exe", "--test-reporter=tap", "C:\\tests.js");
    },
  };
}
