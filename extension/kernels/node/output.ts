import type { TextListener } from "../kernel";

/** What a `{node}` chunk gave, in order. `markdown` goes into the page as it is. */
export interface NodeOutput {
  kind: "text" | "warning" | "markdown";
  text: string;
}

export interface NodeResult {
  outputs: NodeOutput[];
  /** Set where the code threw; `line` counts from 1 within the chunk's code. */
  error?: { message: string; line: number };
}

export interface NodeStart {
  directory: string;
  seed: number;
  /** Becomes the global `params`, where the notebook has any. */
  params?: Record<string, unknown>;
}

/** One JavaScript session in a process of its own, which starts with the first chunk. */
export interface NodeSession {
  /** Rejects only with Interrupted or KernelDied. */
  evaluate(code: string, onText?: TextListener): Promise<NodeResult>;
  /** Does nothing while no chunk runs. */
  interrupt(): void;
  dispose(): Promise<void>;
}
