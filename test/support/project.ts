import { execFile, execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

export const repositoryRoot = path.resolve(__dirname, "../..");
export const cliPath = path.join(repositoryRoot, "dist/cli.js");

/** CRAN's current knitr, which the test set-up installs beside the machine's own. */
export const cranLibrary = path.join(repositoryRoot, ".tools/r-cran");

/** workflowr and targets, from CRAN. */
export const peersLibrary = path.join(repositoryRoot, ".tools/r-peers");

/** renv, from CRAN. */
export const renvLibrary = path.join(repositoryRoot, ".tools/r-renv");

const folders = [];
process.on("exit", () => {
  for (const folder of folders) fs.rmSync(folder, { recursive: true, force: true });
});

/** A scratch folder that holds `files` (relative path -> content) until the test process ends. */
export function makeProject(files = {}, name = "") {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "selvage-test-")));
  folders.push(scratch);
  const root = path.join(scratch, name);
  const project = {
    root,
    path: (name) => path.join(root, name),
    read: (name) => fs.readFileSync(path.join(root, name), "utf8"),
    exists: (name) => fs.existsSync(path.join(root, name)),
    write(name, content) {
      fs.mkdirSync(path.dirname(project.path(name)), { recursive: true });
      fs.writeFileSync(project.path(name), content);
    },
    git: (...args) => execFileSync("git", args, { cwd: root, encoding: "utf8" }).trimEnd(),
    initGit() {
      project.git("init", "--quiet", "--initial-branch=main");
      project.git("config", "user.name", "Test");
      project.git("config", "user.email", "test@example.org");
      project.git("config", "commit.gpgsign", "false");
    },
    run: (command, args, env = {}) =>
      new Promise((resolve) => {
        const options = { cwd: root, env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
        execFile(command, args, options, (error, stdout, stderr) =>
          resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
        );
      }),
    selvage: (args, env = {}) => project.run(process.execPath, [cliPath, ...args], env),
    /** What `knitr::knit` writes for a notebook, with the seed set: the oracle. */
    async knit(name, env = {}) {
      const script = path.join(__dirname, "knit.R");
      const { code, stderr } = await project.run("Rscript", [script, name, "oracle.md"], env);
      if (code !== 0) throw new Error(`knitr failed: ${stderr}`);
      return project.read("oracle.md");
    },
  };
  for (const [name, content] of Object.entries(files)) project.write(name, content);
  return project;
}

/** A chunk as text: `chunk("r fit, echo=FALSE", "1 + 1")`. */
export function chunk(header, ...code) {
  return ["```{" + header + "}", ...code, "```", ""].join("\n");
}
