import { UserError } from "../../server/base/errors";
import type { Project } from "../../server/document/model";
import { keyOf } from "../cache/keys";
import { startDirectory } from "../kernels/createKernel";
import { startEmbeddedR } from "../kernels/embedded/connection";
import { toEmbeddedPath } from "../kernels/embedded/paths";
import { findR } from "../kernels/findR";
import type { TablePage } from "../kernels/items";
import type { RConnection } from "../kernels/rConnection";
import { startSystemR } from "../kernels/systemR";

export interface Sorting {
  /** Counts from 0. */
  column: number;
  isDescending: boolean;
}

/** Pages through a saved table in an R of its own, so that a running chunk does not hold it up. */
export class DataView {
  private queue: Promise<unknown> = Promise.resolve();

  /** This starts R with the project's profile, so the workspace must be trusted. */
  static async open(
    name: string,
    [file, ...pieces]: string[],
    project: Project,
    setting?: string,
  ): Promise<DataView> {
    if (!file)
      throw new UserError(`${name} holds a pointer or was not stored, so it cannot be shown`);
    const executable = findR(setting);
    const start = { directory: startDirectory(project) };
    const r = await (executable ? startSystemR(executable, start) : startEmbeddedR(start));
    const toR = (each: string): string => (executable ? each : toEmbeddedPath(each));
    try {
      await r.request("view_open", {
        file: toR(file),
        pieces: pieces.map(toR),
        key: keyOf("var", name),
      });
      return new DataView(r);
    } catch (error) {
      await r.dispose();
      throw new UserError(`Cannot open ${name}: ${(error as Error).message}`);
    }
  }

  private constructor(private readonly r: RConnection) {}

  /** `start` counts from 0, in the sorted order. */
  rows(start: number, count: number, sorting?: Sorting): Promise<TablePage> {
    const page = this.queue.then(() =>
      this.r.request<TablePage>("view_rows", { start, count, sorting: sorting && { ...sorting } }),
    );
    this.queue = page.catch(() => undefined);
    return page;
  }

  dispose(): Promise<void> {
    return this.r.dispose();
  }
}
