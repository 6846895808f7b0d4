// VS Code's own figure for the installed extension, from "Show Running Extensions".
import assert from "node:assert/strict";
import fs from "node:fs";
import { vsixPath } from "../../scripts/shell";
import { packSelvage } from "../../scripts/vsix";
import { startEditor } from "../support/editorHost";
import { makeProject } from "../support/project";
import { workbench } from "../support/workbench";
import { median, type Figure } from "./measure";
import { modelNotebook } from "./workloads";

export async function run(): Promise<Figure[]> {
  await packSelvage(vsixPath);
  const samples = [];
  for (let round = 0; round < 3; round++) {
    const project = makeProject({
      "n.Rmd": modelNotebook(40),
      R: '#!/bin/sh\ntouch "$0.started"\n',
    });
    fs.chmodSync(project.path("R"), 0o755);
    const { page, close } = await startEditor({
      folder: project.root,
      env: { SELVAGE_R: project.path("R") },
    });
    try {
      const user = workbench(page);
      // Until the workbench has finished starting, it would be timed too.
      await page.waitForTimeout(8000);
      await user.open("n.Rmd");
      await user.lens("Run all").waitFor();
      await user.command("Developer: Show Running Extensions");
      const text = await page
        .locator(".runtime-extensions-editor .extension", { hasText: "Selvage" })
        .innerText();
      samples.push(Number(/Activation: (\d+)ms/.exec(text)[1]));
      assert.ok(!project.exists("R.started"), "opening a notebook started R");
    } finally {
      await close();
    }
  }
  return [
    { name: "Activation, with no R started", value: median(samples), unit: "ms", limit: 200 },
  ];
}
