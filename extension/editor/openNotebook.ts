import { isDeepStrictEqual } from "node:util";
import * as vscode from "vscode";
import { UserError } from "../../server/base/errors";
import type { Variant } from "../../server/document/model";
import { Interrupted } from "../kernels/kernel";
import { findVariants } from "../provenance/variants";
import { NotebookSession, type SessionSettings } from "../run/session";
import { editorFiles } from "./documents";
import { showFailure } from "./messages";
import { chosenPage } from "./pageSetting";
import { PreviewPanel } from "./preview/panel";
import { chosenR } from "./rSetting";
import { RunDiagnostics } from "./runDiagnostics";
import { offerToSaveScripts } from "./saving";

export type RunAction = (session: NotebookSession) => Promise<UserError | undefined>;

/** A notebook's session, and all that the editor shows of it. */
export class OpenNotebook {
  preview?: PreviewPanel;
  /** The calls of `run` that have not ended. */
  runCount = 0;
  private readonly diagnostics = new RunDiagnostics();
  private subscription: { dispose(): void };
  /** The error of the last run, where it belongs to no block: bad configuration, for one. */
  private otherError?: UserError;
  private variantName?: string;
  private disposed = false;

  static async open(uri: vscode.Uri, onChange: () => void): Promise<OpenNotebook> {
    const chosen = chosenSettings(uri);
    return new OpenNotebook(uri, chosen, await openSession(uri, chosen), onChange);
  }

  private constructor(
    readonly uri: vscode.Uri,
    private chosen: Chosen,
    public session: NotebookSession,
    private readonly onChange: () => void,
  ) {
    this.subscription = session.onChange(() => this.changed());
  }

  /** Runs the text as it is now, and reports a failure. If quiet, a chunk's mark is report enough. */
  async run(action: RunAction, { isQuiet = false } = {}): Promise<void> {
    this.runCount++;
    try {
      await this.runAndReport(action, isQuiet);
    } finally {
      this.runCount--;
    }
  }

  private async runAndReport(action: RunAction, isQuiet: boolean): Promise<void> {
    await this.followSettings();
    const { session } = this;
    this.otherError = undefined;
    session.reread();
    if (!(await offerToSaveScripts(session.notebook))) return;
    if (this.disposed || session !== this.session) return;
    const error = await action(session);
    if (this.disposed || session !== this.session) return;
    if (error && !(error instanceof Interrupted)) {
      if (!session.views().some((view) => view.error)) this.otherError = error;
      if (!isQuiet || this.otherError) showFailure(error);
    }
    this.changed();
  }

  /** Takes in edits and file changes. */
  update(): void {
    this.otherError = undefined;
    this.session.update().catch(showFailure);
    if (this.variantName) this.followSettings().catch(showFailure);
  }

  /** Undefined goes back to the defaults. */
  useVariant(name: string | undefined): Promise<void> {
    this.variantName = name;
    return this.followSettings();
  }

  /** Replaces the session if another R, page or variant has been chosen, or the variant has changed. */
  async followSettings(): Promise<void> {
    const findWanted = (): [Chosen, Variant | undefined] => [
      chosenSettings(this.uri),
      this.findVariant(),
    ];
    const wanted = findWanted();
    const isInUse = (): boolean =>
      isDeepStrictEqual(wanted, [this.chosen, this.session.notebook.variant]);
    if (isInUse()) return;
    const [chosen, variant] = wanted;
    const next = await openSession(this.uri, chosen, variant);
    if (this.disposed || isInUse() || !isDeepStrictEqual(wanted, findWanted()))
      return next.dispose();
    const previous = this.session;
    this.subscription.dispose();
    this.chosen = chosen;
    this.session = next;
    this.subscription = next.onChange(() => this.changed());
    this.update();
    await previous.dispose();
  }

  /** Opens the preview beside the text, leaving the focus where it is. */
  showPreview(): void {
    if (this.preview) return this.preview.reveal();
    this.preview = new PreviewPanel(this.uri, () => this.session, {
      onFocusChange: this.onChange,
      onClose: () => {
        this.preview = undefined;
        this.onChange();
      },
    });
  }

  async dispose(): Promise<void> {
    this.disposed = true;
    this.subscription.dispose();
    this.diagnostics.dispose();
    this.preview?.dispose();
    await this.session.dispose();
  }

  private findVariant(): Variant | undefined {
    const { notebook } = this.session;
    try {
      return this.variantName
        ? findVariants(notebook).find(({ name }) => name === this.variantName)
        : undefined;
    } catch (error) {
      // _variants.yml is half edited.
      if (error instanceof UserError) return notebook.variant;
      throw error;
    }
  }

  private changed(): void {
    const errors = this.session
      .views()
      .map((view) => (view.state === "failed" ? view.error : undefined));
    this.diagnostics.show(
      [...errors, this.otherError].filter(
        (error): error is UserError => error !== undefined && !(error instanceof Interrupted),
      ),
    );
    this.preview?.refresh();
    this.onChange();
  }
}

type Chosen = Pick<SessionSettings, "r" | "format">;

function chosenSettings(uri: vscode.Uri): Chosen {
  return { r: chosenR(uri), format: chosenPage(uri) };
}

export function openSession(
  uri: vscode.Uri,
  chosen = chosenSettings(uri),
  variant?: Variant,
): Promise<NotebookSession> {
  return NotebookSession.open(uri.fsPath, {
    ...chosen,
    variant,
    files: editorFiles,
    cacheLimit: chosenCacheLimit(uri),
  });
}

/** Undefined unless the user has set it, so that SELVAGE_CACHE_LIMIT holds here as in a terminal. */
function chosenCacheLimit(uri: vscode.Uri): number | undefined {
  const setting = vscode.workspace.getConfiguration("selvage", uri).inspect("cacheLimit");
  const value = setting?.workspaceFolderValue ?? setting?.workspaceValue ?? setting?.globalValue;
  return typeof value === "number" && value >= 0 ? value : undefined;
}
