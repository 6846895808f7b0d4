import { type Connection, Emitter, type Event } from "vscode-languageserver";
import { Workspace } from "../workspace/workspace";

/** Problems depend on the installed packages too, which change while no file does. */
export class RefreshableWorkspace extends Workspace {
  declare readonly onChange: Event<void>;
  private readonly refreshes = new Emitter<void>();

  constructor(connection: Connection) {
    super(connection);
    (this as Workspace).onChange(() => this.refresh());
    this.onChange = this.refreshes.event;
  }

  refresh(): void {
    this.refreshes.fire();
  }
}
