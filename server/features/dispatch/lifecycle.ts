// The protocol's order: `initialize` first and once, and after `shutdown` nothing but `exit`.
import {
  type Connection,
  ErrorCodes,
  Message,
  type MessageStrategy,
  ResponseError,
} from "vscode-languageserver";

/** Only a handler can answer, so a request that is out of order is passed on under this name. */
const REFUSAL = "$/selvage/outOfOrder";

const refusals = {
  new: [ErrorCodes.ServerNotInitialized, "The first request must be initialize"],
  running: [ErrorCodes.InvalidRequest, "The server is initialized already"],
  stopped: [ErrorCodes.InvalidRequest, "The server has been shut down"],
} as const;

type Stage = keyof typeof refusals;

export class Lifecycle {
  private stage: Stage = "new";
  /** While `initialize` is being answered: what a hasty client has sent behind it. */
  private held?: (() => void)[];

  readonly strategy: MessageStrategy = {
    handleMessage: (message, next) => this.handle(message, next),
  };

  listen(connection: Connection): void {
    connection.onRequest(REFUSAL, ({ stage }: { stage: Stage }) => {
      const [code, text] = refusals[stage];
      return new ResponseError(code, text);
    });
    connection.listen();
  }

  /** Wraps the answer to `initialize`. After a failure, the client may try again. */
  async initializing<Result>(answer: Promise<Result>): Promise<Result> {
    this.held = [];
    try {
      const result = await answer;
      this.stage = "running";
      return result;
    } finally {
      // After the answer has gone out.
      setImmediate(() => {
        const { held = [] } = this;
        this.held = undefined;
        for (const resume of held) resume();
      });
    }
  }

  private handle(message: Message, next: (message: Message) => void): void {
    if (this.held) return void this.held.push(() => this.handle(message, next));
    const { stage } = this;
    if (Message.isRequest(message)) {
      const isInOrder = stage === (message.method === "initialize" ? "new" : "running");
      if (!isInOrder) return next({ ...message, method: REFUSAL, params: { stage } } as Message);
      if (message.method === "shutdown") this.stage = "stopped";
    } else if (Message.isNotification(message) && stage !== "running") {
      if (message.method !== "exit") return;
    }
    next(message);
  }
}
