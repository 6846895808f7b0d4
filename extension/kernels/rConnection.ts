import type { TextListener } from "./kernel";

/** What crosses to and from R. Objects are named lists there, and arrays are unnamed lists. */
export type RValue =
  null | undefined | boolean | number | string | Uint8Array | RValue[] | { [name: string]: RValue };

export interface RequestListeners {
  /** Gets what R writes to its console meanwhile. */
  onText?: TextListener;
  /** Answers `ask_host(name, argument)` in R. The embedded R cannot ask. */
  onQuestion?: (name: string, argument: RValue) => Promise<RValue> | RValue;
}

/** A running R, the machine's or the embedded one, that has sourced r/load.R. */
export interface RConnection {
  /** The executable, or `embedded`. */
  readonly path: string;
  /**
   * Calls `operations[[name]]` in R with named arguments; one request at a time. Rejects with
   * Interrupted, KernelDied, or a UserError that holds the message of an uncaught R error.
   */
  request<Reply>(
    name: string,
    parameters?: Record<string, RValue>,
    listeners?: RequestListeners,
  ): Promise<Reply>;
  /** Has the next request call this operation first, which saves a round trip. */
  precede(name: string): void;
  interrupt(): void;
  dispose(): Promise<void>;
}

export interface RStart {
  /** Where R starts, and so where it finds .Rprofile, .Renviron and renv. */
  directory: string;
  isTracked?: boolean;
  /** Added to the environment of the machine's R. */
  variables?: Record<string, string>;
  /** Makes the machine's R an interactive one, which must be tracked. */
  terminal?: Terminal;
}

/** Runs an R whose input and output are the user's, or a debugger's. */
export interface Terminal {
  /** Its input is no terminal, so R has to be told that it is interactive. */
  isPiped: boolean;
  launch(
    command: string,
    commandArguments: string[],
    options: { directory: string; variables: NodeJS.ProcessEnv },
  ): { ended: Promise<void>; stop(): void };
}
