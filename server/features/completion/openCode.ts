/** A bracket that is still open where the text ends. */
export interface OpenCall {
  /** Without its package: `read_chunk`, `opts_chunk$set`. Empty for a bracket that is no call. */
  callee: string;
  /** The `pkg` of `pkg::name(`. */
  qualifier?: string;
  /** Whether a pipe gives it its first argument. */
  isPiped?: boolean;
  /** Where the bracket is. */
  start: number;
  /** The text of the finished arguments. */
  earlier: string[];
  /** Where the unfinished argument starts. */
  argumentStart: number;
}

export interface OpenCode {
  /** Outermost first. The first stands for the text itself, as if it were a list of arguments. */
  calls: OpenCall[];
  string?: { quote: string; start: number };
  endsInComment: boolean;
  /** Where the last stray closing bracket is, such as the one that ends a header. */
  strayBracket?: number;
}

const token =
  /#[^\r\n]*|\b[rR](["'])(-*)[([{][^]*?[)\]}]\2\1|(["'`])(?:\\[^]|(?!\3)[^\\])*(\3)?|%[^%\s]*%|[()[\]{},]/g;

/**
 * What is open at the end of some R code. This reads tokens only: a parser's error recovery gives no
 * dependable tree for an unclosed quote or bracket, which is the usual state of text being typed.
 */
export function scanOpenCode(code: string): OpenCode {
  const open: OpenCode = {
    calls: [{ callee: "", start: -1, earlier: [], argumentStart: 0 }],
    endsInComment: false,
  };
  for (const { 0: text, 3: quote, 4: closingQuote, index } of code.matchAll(token)) {
    const call = open.calls.at(-1)!;
    if (quote) {
      if (!closingQuote) open.string = { quote, start: index + 1 };
    } else if (text.startsWith("#")) {
      open.endsInComment = index + text.length === code.length;
    } else if (text === ",") {
      call.earlier.push(code.slice(call.argumentStart, index));
      call.argumentStart = index + 1;
    } else if ("([{".includes(text)) {
      const before = text === "(" ? code.slice(Math.max(0, index - 160), index).trimEnd() : "";
      open.calls.push({
        ...readCallee(before),
        start: index,
        earlier: [],
        argumentStart: index + 1,
      });
    } else if (")]}".includes(text)) {
      if (open.calls.length > 1) open.calls.pop();
      else open.strayBracket = index;
    }
  }
  return open;
}

function readCallee(before: string): Pick<OpenCall, "callee" | "qualifier" | "isPiped"> {
  let start = before.length;
  while (start > 0 && /[\p{L}\p{N}_.$:]/u.test(before[start - 1]!)) start--;
  const [, qualifier, callee = ""] = /(?:([\w.]+):::?)?([^:]*)$/.exec(before.slice(start)) ?? [];
  return { callee, qualifier, isPiped: /(\|>|%[<T!]?>%)$/.test(before.slice(0, start).trimEnd()) };
}

/** Divides an argument into its name, if it has one, and the rest. */
export function readArgument(text: string): { name?: string; value: string } {
  const plain = text.replace(/^(\s*#.*[\r\n])*\s*/, "");
  const match = /^([\w.]+)\s*=(?!=)\s*/.exec(plain);
  return { name: match?.[1], value: plain.slice(match?.[0].length) };
}
