import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import type { Notebook, Project } from "../../server/document/model";
import { startEmbeddedR } from "./embedded/connection";
import { findR } from "./findR";
import type { Kernel, KernelSettings } from "./kernel";
import { KnitrKernel } from "./knitr/knitrKernel";
import { needsR } from "./needsR";
import { limitOutput } from "./outputLimit";
import { createPlainKernel } from "./plain/plainKernel";
import type { RConnection } from "./rConnection";
import { startSystemR } from "./systemR";

interface Description {
  version: string;
  knitr: string | null;
  folders: string[];
}

export async function createKernel(
  notebook: Notebook,
  settings: KernelSettings,
  signal?: AbortSignal,
): Promise<Kernel> {
  return limitOutput(await chooseKernel(notebook, settings, signal));
}

/** Real knitr where the notebook needs R and the chosen R has it; else the base-R evaluator. */
async function chooseKernel(
  notebook: Notebook,
  settings: KernelSettings,
  signal?: AbortSignal,
): Promise<Kernel> {
  const { knitDirectory } = notebook.project;
  if (!fs.existsSync(knitDirectory)) {
    const location = { file: notebook.document.file, line: 1 };
    throw new UserError(`The knit directory ${knitDirectory} does not exist`, location);
  }
  const connect = (): Promise<RConnection> => {
    const executable = findR(settings.r);
    const { isTracked, variables, terminal } = settings;
    const start = { directory: startDirectory(notebook.project), isTracked, variables, terminal };
    return executable ? startSystemR(executable, start) : startEmbeddedR(start);
  };
  if (!needsR(notebook) || !findR(settings.r)) return createPlainKernel(settings, connect);

  const r = await connect();
  // A profile can keep R from ever answering.
  const cancel = (): void => void r.dispose();
  signal?.addEventListener("abort", cancel);
  try {
    const { version, knitr, folders } = await r.request<Description>("describe");
    settings.onPackages?.(folders);
    if (!knitr) return createPlainKernel(settings, r);
    return new KnitrKernel(settings, r, { r: { version, knitr, path: r.path } });
  } catch (error) {
    await r.dispose();
    throw error;
  } finally {
    signal?.removeEventListener("abort", cancel);
  }
}

/** R reads its start-up files, and so activates renv, only in the folder where it starts. */
export function startDirectory({ knitDirectory, root }: Project): string {
  const has = (folder: string, names: string[]): boolean =>
    names.some((name) => fs.existsSync(path.join(folder, name)));
  for (let folder = knitDirectory; ; folder = path.dirname(folder)) {
    if (has(folder, [".Rprofile", ".Renviron"])) {
      const isProject = folder === knitDirectory || folder === root;
      return isProject || has(folder, ["renv", "renv.lock", ".git"]) ? folder : knitDirectory;
    }
    const isTop = has(folder, [".git", "_workflowr.yml"]) || folder === path.dirname(folder);
    if (isTop) return knitDirectory;
  }
}
