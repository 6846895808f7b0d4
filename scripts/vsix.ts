import { createVSIX } from "@vscode/vsce";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { root } from "./shell";

/** Packs the extension in `folder` as it stands, keeping what its .vscodeignore lets through. */
export async function packExtension(folder: string, vsix: string): Promise<void> {
  // An editor that is installing the last package must not see half of the next.
  const draft = `${vsix}.${process.pid}.vsix`;
  await createVSIX({
    cwd: folder,
    packagePath: draft,
    dependencies: false,
    allowMissingRepository: true,
    rewriteRelativeLinks: false,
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
    await packExtension(stage, vsix);
  } finally {
    fs.rmSync(stage, { recursive: true, force: true });
  }
}
