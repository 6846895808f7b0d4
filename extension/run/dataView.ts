import { UserError } from "../../server/base/errors";
import type { Project } from "../../server/document/model";
import { keyOf } from "../cache/keys";
import { startDirectory } from "../kernels/createKernel";
import { startEmbeddedR } from "../kernels/embedded/connection";
import { toEmbeddedPath } from "../kernels/embedded/paths";
import { findR } from "../kernels/findR";
import type { TablePage } from "../kernels/items";
import type { RConnection, RValue } from "../kernels/rConnection";
import { startSystemR } from "../kernels/systemR";
import type { ColumnSummary, RowSelection, Sorting, TableOutline } from "../kernels/tableQuery";

/** Searches and pages through a saved table in an R of its own, so that a running chunk does not hold it up. */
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
      const outline = await r.request<TableOutline>("view_open", {
        file: toR(file),
        pieces: pieces.map(toR),
        key: keyOf("var", name),
      });
      return new DataView(r, outline);
    } catch (error) {
      await r.dispose();
      throw new UserError(`Cannot open ${name}: ${(error as Error).message}`);
    }
  }

  private constructor(
    private readonly r: RConnection,
    readonly outline: TableOutline,
  ) {}

  /** `start` counts from 0 among the selected rows, as sorted. The page's `rowCount` is theirs. */
  rows(
    start: number,
    count: number,
    sorting?: Sorting,
    selection?: RowSelection,
  ): Promise<TablePage> {
    return this.ask("view_rows", { start, count, sorting, selection });
  }

  summarise(column: number, selection?: RowSelection): Promise<ColumnSummary> {
    return this.ask("view_summary", { column, selection });
  }

  dispose(): Promise<void> {
    return this.r.dispose();
  }

  private ask<Answer>(name: string, parameters: Record<string, RValue>): Promise<Answer> {
    const answer = this.queue.then(() => this.r.request<Answer>(name, parameters));
    this.queue = answer.catch(() => undefined);
    return answer;
  }
}
