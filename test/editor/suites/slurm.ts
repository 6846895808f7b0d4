import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { until } from "../../support/processes";
import { chunk } from "../../support/project";
import { openInSharedEditor } from "../../support/sharedEditor";
import { makeSite } from "../../support/site";
import { gated, slurmEnv, startSlurm } from "../../support/slurm";

// The editor takes its environment as it starts, which may be for an earlier suite.
Object.assign(process.env, slurmEnv);

describe("Build project on Slurm", () => {
  const project = makeSite({
    "analysis/a.Rmd": chunk("node answer", "console.log(6 * 7)"),
    "analysis/b.Rmd": gated("b"),
    "analysis/c.Rmd": gated("c"),
    "analysis/d.Rmd": "Text\n",
    "_slurm.yml": "setup: touch prepared\nnotebooks:\n  analysis/d.Rmd: { options: --hold }\n",
  });
  let slurm, page, user;
  const job = (text) =>
    page.locator(".pane", { hasText: "Slurm jobs" }).locator(".monaco-list-row", { hasText: text });

  before(async () => {
    slurm = await startSlurm({ nodes: { one: 3, two: 1 }, spare: ["two"] });
    const settings = { "selvage.buildOn": "slurm" };
    ({ page, user } = await openInSharedEditor(project.root, settings));
    await user.open("analysis/a.Rmd");
  });
  after(() => slurm?.stop());

  it("shows each job's state and log, and its results", async () => {
    assert.ok(!project.exists("prepared"));
    await user.command("Selvage: Build project");
    await job(/a.Rmd\s*finished/).waitFor();
    await job(/d.Rmd\s*queued \(JobHeldUser\)/).waitFor();
    await job(/b.Rmd\s*running on one/).click();
    await page.locator(".view-line", { hasText: /Running.wait-b/ }).waitFor();
    assert.match(project.read("docs/a.html"), /42/);
  });

  it("cancels one job, and then all", async () => {
    await job("b.Rmd").hover();
    await job("b.Rmd").getByRole("button", { name: "Cancel job" }).click();
    await job(/b.Rmd\s*cancelled/).waitFor();
    await job(/c.Rmd\s*running/).waitFor();
    await user.notification("Building").getByRole("button", { name: "Cancel" }).click();
    await user.notification("Building was cancelled").waitFor();
    await job(/d.Rmd\s*cancelled/).waitFor();
    await until(() => slurm.run("squeue", "-h") === "");
  });
});
