// The batch script of a job: the values of its variables, and then job.sh.
import fs from "node:fs";
import { assetPath } from "../../server/base/assets";
import type { JobFolder } from "./jobFolder";
import type { JobSettings } from "./settings";

/** The user's text comes after the first command, where sbatch no longer looks for `#SBATCH`. */
export function batchScript(folder: JobFolder, { setup, node }: JobSettings): string {
  const nodes = node ? [node] : [process.execPath, "node"];
  return [
    "#!/usr/bin/env bash",
    `selvage_folder=${quote(folder.path)}`,
    `selvage_program=${quote(assetPath("slurmJob.js"))}`,
    `selvage_nodes=(${nodes.map(quote).join(" ")})`,
    `selvage_setup=(${setup.map(({ text }) => quote(text)).join(" ")})`,
    fs.readFileSync(assetPath("slurmJob.sh"), "utf8"),
  ].join("\n");
}

function quote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
