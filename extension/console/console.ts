// An interactive R that starts from the notebook's state at one place. It is a process of its own,
// filled from the cache, and stores no result, so nothing done in it can spoil one.
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import type { ConsoleState } from "../cache";
import { toEmbeddedPath } from "../kernels/embedded/paths";
import { KernelDied } from "../kernels/kernel";
import { needsR } from "../kernels/needsR";
import type { RConnection, RValue, Terminal } from "../kernels/rConnection";
import { digest } from "../system/digest";
import { createScratchFolder } from "../system/supervision";
import { userFolder } from "../system/userFolder";
import { describeState, type Holding, type Place } from "./place";

/** Opening a console runs nothing that is known to take longer. Refreshing one does. */
export const PATIENCE_MS = 5000;

/** Where the editor shows what R would open a window for. Files last as long as the console. */
export interface ConsoleViews {
  plot(plot: { image: string; recorded: string; isNewPage: boolean }): void;
  table(table: { name: string; files: string[] }): void;
  help(help: { topic: string; package: string }): void;
}

export interface ConsoleSettings {
  terminal: Terminal;
  /** Takes the part of a prompt for the bundled R, which has none. Ends with the user's input. */
  prompt(r: RConnection, notes: string): Promise<void>;
  views?: ConsoleViews;
  patience?: number;
  /** Leaves out the first line, which says where the console is. */
  isQuiet?: boolean;
}

export class Console {
  /** The last that ran without an error, as it was typed. */
  lastStatement?: string;
  /** Whether it ended to be opened again, because the user called `selvage_refresh()`. */
  readonly ended: Promise<"quit" | "refresh">;
  private readonly scratch = createScratchFolder();
  private wantsRefresh = false;
  private toldOf: string;

  /** Runs no chunk for its result: bring the session up to date first, as far as is wanted. */
  static async open(place: Place, settings: ConsoleSettings): Promise<Console> {
    const { session } = place;
    if (!needsR(session.notebook))
      throw new UserError("This notebook has no R code, so there is no R to open. Add a chunk.");
    await session.update();
    const holding = place.holding();
    const { terminal, patience = PATIENCE_MS } = settings;
    const state = await session.restoreForConsole(holding.runs, terminal, patience);
    return new Console(place, settings, holding, state);
  }

  private constructor(
    readonly place: Place,
    private readonly settings: ConsoleSettings,
    private readonly holding: Holding,
    private readonly state: ConsoleState,
  ) {
    this.toldOf = holding.signature;
    this.ended = this.serve().finally(() => this.dispose());
  }

  /** The notebook's state at this place is no longer the one that it was opened with. */
  get isStale(): boolean {
    return this.place.holding().signature !== this.holding.signature;
  }

  async dispose(): Promise<void> {
    await this.state.dispose();
    await this.scratch.remove();
  }

  private async serve(): Promise<"quit" | "refresh"> {
    const { r } = this.state;
    const { knitDirectory, root } = this.place.session.notebook.project;
    try {
      if (r.path === "embedded") {
        const directory = toEmbeddedPath(knitDirectory);
        await r.request("console_open", { directory, notes: [], history: null, scratch: null });
        await this.settings.prompt(r, this.describe().join("\n"));
      } else {
        const history = path.join(userFolder(), "history", digest(root));
        await fs.promises.mkdir(path.dirname(history), { recursive: true }).catch(() => undefined);
        const scratch = this.settings.views ? this.scratch.path : null;
        await r.request(
          "console_open",
          { directory: knitDirectory, notes: this.describe(), history, scratch },
          { onQuestion: (question, argument) => this.answer(question, argument) },
        );
      }
    } catch (error) {
      if (!(error instanceof KernelDied)) throw error;
    }
    return this.wantsRefresh ? "refresh" : "quit";
  }

  private describe(): string[] {
    const { failed, stale, notRun } = this.holding;
    const notes = describeState(this.place, this.holding, this.state);
    if (stale.length + notRun.length > 0 && failed.length === 0)
      notes.push("selvage_refresh() runs those chunks and starts again.");
    return notes.slice(this.settings.isQuiet ? 1 : 0);
  }

  private async answer(question: string, argument: RValue): Promise<RValue> {
    const { views } = this.settings;
    if (question === "command") {
      this.lastStatement = String(argument);
      return this.noteStaleness();
    }
    if (question === "refresh") {
      this.wantsRefresh = true;
      await this.state.dispose();
    }
    // R sends these in the shapes that the views declare.
    if (question === "plot" || question === "table" || question === "help")
      views?.[question](argument as never);
    return null;
  }

  /** Says it once for each change. */
  private async noteStaleness(): Promise<string | null> {
    await this.place.session.update().catch(() => undefined);
    const { signature } = this.place.holding();
    const isNews = signature !== this.toldOf && signature !== this.holding.signature;
    this.toldOf = signature;
    return isNews
      ? "The notebook has changed above this place, so this state is stale. selvage_refresh() starts again from the new one."
      : null;
  }
}
