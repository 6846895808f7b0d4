import { createVSIX } from "@vscode/vsce";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pageForRepository, selfContainedPage } from "./extensionPage";
import { root } from "./shell";

/**
 * Packs the extension in `folder` as it stands, keeping what its .vscodeignore lets through. vsce
 * refuses a README with a link or picture that would be broken on the extension's page.
 */
export async function packExtension(folder: string, vsix: string): Promise<void> {
  // An editor that is installing the last package must not see half of the next.
  const draft = `${vsix}.${process.pid}.vsix`;
  await createVSIX({
    cwd: folder,
    packagePath: draft,
    dependencies: false,
    allowMissingRepository: true,
  });
  fs.renameSync(draft, vsix);
}

/** Packs a copy, because vsce would match every file of .tools/ and .git/ against its patterns. */
export async function packSelvage(vsix: string): Promise<void> {
  const stage = fs.mkdtempSync(path.join(os.tmpdir(), "selvage-package-"));
  try {
    for (const name of fs.readdirSync(root)) {
      if (/^(node_modules|\.tools|\.git|.*\.vsix)$/.test(name)) continue;
      fs.cpSync(path.join(root, name), path.join(stage, name), { recursive: true });
    }
    stageManual(stage);
    await packExtension(stage, vsix);
  } finally {
    fs.rmSync(stage, { recursive: true, force: true });
  }
}

/** Keeps the README and docs/ as they are in manual/, and writes the extension's page. */
export function stageManual(stage: string): void {
  const read = (file: string): string => fs.readFileSync(path.join(stage, file), "utf8");
  for (const name of ["README.md", "docs"])
    fs.cpSync(path.join(stage, name), path.join(stage, "manual", name), { recursive: true });
  const { repository } = JSON.parse(read("package.json")) as { repository?: unknown };
  const page = repository ? pageForRepository(read("README.md")) : selfContainedPage(read);
  fs.writeFileSync(path.join(stage, "README.md"), page);
}
