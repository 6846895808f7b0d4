import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import type { Project } from "../../server/document/model";
import { startDirectory } from "../kernels/createKernel";
import { findR } from "../kernels/findR";
import { startSystemR } from "../kernels/systemR";
import type { PlotFormat } from "../kernels/items";
import { createScratchFolder } from "../system/supervision";

/** Replays a console's plot in an R of its own, with the project's profile and so its packages. */
export async function drawRecorded(
  recorded: string,
  format: PlotFormat,
  project: Project,
  setting?: string,
): Promise<Uint8Array> {
  const executable = findR(setting);
  if (!executable) throw new UserError("Only an installed R can draw this plot again.");
  const r = await startSystemR(executable, { directory: startDirectory(project) });
  const scratch = createScratchFolder();
  try {
    const file = path.join(scratch.path, `plot.${format}`);
    await r.request("console_draw", { recorded, file, format });
    return await fs.promises.readFile(file);
  } finally {
    await r.dispose();
    await scratch.remove();
  }
}
