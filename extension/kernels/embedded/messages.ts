// Requests and replies cross as two files in the scratch folder; these messages announce them.

export const REQUEST_FILE = "request";
export const REPLY_FILE = "reply";

export type ToEmbedded = { kind: "start"; scratch: string } | { kind: "request" | "interrupt" };

export type FromEmbedded =
  | { kind: "text"; text: string }
  | { kind: "ended"; cause: string }
  | { kind: "done" | "interrupted" };
